import { BaseDemux, type ByteInput, type Reading } from "@sdk/base-elements";
import { ByteReader } from "@sdk/bytes";
import { defineElement, MediaError, rescale, SECOND } from "@sdk/flow";
import { parseCommonChunk, type Sound } from "../common-chunk.js";
import { isTagChunk, TagChunks } from "../tag-chunks.js";

const PACKETS_PER_SECOND = 25;
const MAX_PACKET_BYTES = 1_048_576;
/** How a codec that is not known is cut. */
const UNKNOWN_PACKET_BYTES = 4096;

/** Reads AIFF and AIFF-C. */
export class AiffParse extends BaseDemux {
  static readonly definition = defineElement({
    name: "aiffparse",
    class: "Codec/Demuxer/Audio",
    rank: 256,
    description: "Reads AIFF and AIFF-C",
    pads: { sink: "audio/x-aiff", src: "ANY" },
  });

  #sound!: Sound;
  #tags = new TagChunks();
  #start = 0;
  /** Infinity if the writer left the size of the SSND chunk open. */
  #end = 0;
  /** Where the chunks after both COMM and SSND start. */
  #rest = 0;

  protected override *readHeader(input: ByteInput): Reading {
    const type = /^FORM.{4}AIF([FC])$/s.exec(String.fromCharCode(...(yield* input.read(12))))?.[1];
    if (!type) throw new MediaError("malformed", "the input does not start with an AIFF header", { offset: 0 });
    this.#tags = new TagChunks();
    this.#start = 0;
    let sound: Sound | undefined;
    while (!sound || this.#start === 0) {
      const { id, size, next } = yield* readChunkHeader(input);
      if (id === "COMM") sound = parseCommonChunk(yield* input.read(Math.min(size, 22)), type === "C");
      else if (id === "SSND") yield* this.#locateSamples(input, size);
      else yield* this.#readTags(input, id, size);
      this.#rest = id === "SSND" && this.#end === Infinity ? Infinity : next;
      if (!sound && this.#rest === Infinity)
        throw new MediaError("malformed", "no COMM chunk comes before the samples");
      input.position = next;
    }
    this.#sound = sound;
    input.keepFrom = undefined;
    if (input.seekable) yield* this.#readRest(input);
    input.position = this.#start;

    const { caps, codec, sampleRate, blockCount, block } = sound;
    const size = Math.min(this.#end, (input.seekable && input.size) || Infinity) - this.#start;
    const blocks = block ? Math.min(blockCount || Infinity, Math.floor(Math.max(0, size) / block.bytes)) : Infinity;
    const duration = blocks < Infinity ? rescale(blocks * block!.samples, SECOND, sampleRate) : undefined;
    this.addStream({ type: "audio", caps, codec, timescale: sampleRate, duration });
    this.addTags(this.#tags.tags);
  }

  protected *readPackets(input: ByteInput): Reading {
    const stream = this.streams[0]!;
    const { sampleRate, blockCount, block } = this.#sound;
    const { bytes, samples } = block ?? { bytes: 1, samples: 0 };
    const perPacket = Math.floor(Math.min(sampleRate / PACKETS_PER_SECOND / samples, MAX_PACKET_BYTES / bytes));
    const packetBytes = block ? Math.max(1, perPacket) * bytes : UNKNOWN_PACKET_BYTES;
    // SSND may be padded to a block size, and only COMM says where the sound ends.
    const lastSample = (this.#end < Infinity && blockCount * samples) || Infinity;

    for (;;) {
      const wanted = Math.min(packetBytes, this.#end - input.position);
      const found = yield* input.peek(wanted);
      const count = Math.floor(found.length / bytes);
      if (count === 0) {
        if (found.length === wanted || this.#end === Infinity) break;
        yield* input.read(wanted);
      }
      const pts = ((input.position - this.#start) / bytes) * samples;
      const duration = count * samples;
      const excess = Math.min(duration, pts + duration - lastSample);
      const data = yield* input.read(count * bytes);
      if (!block) stream.emit({ data });
      else
        stream.emit({
          data,
          pts,
          dts: pts,
          duration,
          meta: excess > 0 ? { trimEnd: stream.toTime(excess) } : undefined,
        });
    }
    if (input.seekable) return;
    yield* this.#readRest(input);
    this.addTags(this.#tags.tags);
  }

  protected override *seek(input: ByteInput, time: number): Reading {
    const { block } = this.#sound;
    input.position = this.#start;
    if (!block) return;
    const stream = this.streams[0]!;
    const sample = stream.toTicks(time) - Number(stream.toTime(stream.toTicks(time)) > time);
    const last = (Math.min(this.#end, input.size ?? Infinity) - this.#start) / block.bytes;
    input.skip(block.bytes * Math.max(0, Math.floor(Math.min(last, sample / block.samples))));
  }

  *#locateSamples(input: ByteInput, size: number): Reading {
    const end = input.position + size;
    const offset = new ByteReader(yield* input.read(8)).getUint32BE();
    // FFmpeg writes 0 to a pipe, and SoX nearly 2 GB.
    this.#end = size < 8 || size === 0xffff_ffff || size === 0x7f00_0008 ? Infinity : end;
    this.#start = input.keepFrom = Math.min(input.position + offset, this.#end);
  }

  *#readRest(input: ByteInput): Reading {
    if (this.#rest === Infinity) return;
    for (input.position = this.#rest; (yield* input.peek(8)).length === 8; ) {
      const { id, size, next } = yield* readChunkHeader(input);
      if (!/^[ -~]{4}$/.test(id)) return;
      yield* this.#readTags(input, id, size);
      input.position = next;
    }
  }

  *#readTags(input: ByteInput, id: string, size: number): Reading {
    if (!isTagChunk(id)) return;
    const offset = input.position;
    const warn = (message: string): void => this.warn(`the ${id.trim()} chunk: ${message}`, offset);
    if (size > this.limits.maxTagBytes) return warn(`its ${size} bytes are skipped (maxTagBytes)`);
    const data = yield* input.peek(size);
    if (data.length < size) warn("it is cut short");
    else this.#tags.add(id, data, warn);
  }
}

function* readChunkHeader(input: ByteInput): Reading<{ id: string; size: number; next: number }> {
  const reader = new ByteReader(yield* input.read(8));
  const [id, size] = [reader.getFourcc(), reader.getUint32BE()];
  return { id, size, next: input.position + size + (size % 2) };
}
