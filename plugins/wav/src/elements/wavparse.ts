import { BaseDemux, type ByteInput, type DemuxStream, type Reading } from "@sdk/base-elements";
import { type AudioFrameParser, pcmFormat } from "@sdk/codecs";
import { defineElement, MediaError, type Props, SECOND } from "@sdk/flow";
import { type Block, blockOf } from "../blocks.js";
import { WaveChunks } from "../chunks.js";
import { describeSamples } from "../samples.js";

/** More than this after the last chunk is likely to be samples that the header does not count. */
const MAX_STRAY_BYTES = 4096;
const FRAME_HEADER_BYTES = 32;

/** Reads WAV, RF64, BW64 and RIFX. */
export class WavParse extends BaseDemux {
  static readonly definition = defineElement({
    name: "wavparse",
    class: "Codec/Demuxer/Audio",
    rank: 256,
    description: "Reads WAV, RF64, BW64 and RIFX",
    pads: { sink: "audio/x-wav; audio/x-rf64", src: "ANY" },
    properties: {
      ignoreLength: {
        type: "boolean",
        default: false,
        description: "Read samples to the end of the input, whatever length the header declares",
      },
    },
  });
  declare readonly props: Props<typeof WavParse>;

  #chunks!: WaveChunks;
  #stream!: DemuxStream;
  /** One of these two says how the samples are cut into packets. */
  #block: Block | undefined;
  #parseFrame: AudioFrameParser | undefined;
  #start = 0;
  #end = 0;

  protected override *readHeader(input: ByteInput): Reading {
    const chunks = new WaveChunks(this.limits, (message, offset) => this.warn(message, offset));
    const end = yield* chunks.readHead(input);
    const format = chunks.format!;
    const { caps, codec, parseFrame } = describeSamples(
      format,
      chunks.bigEndian,
      yield* input.peek(FRAME_HEADER_BYTES),
    );
    this.#chunks = chunks;
    this.#start = input.position;
    this.#end = this.props.ignoreLength ? Infinity : end;
    this.#parseFrame = parseFrame;
    this.#block = this.#parseFrame ? undefined : blockOf(format, caps);
    if (input.seekable) yield* this.#readTail(input);
    input.position = this.#start;

    const size = Math.min(this.#end, (input.seekable && input.size) || Infinity) - this.#start;
    const counted = this.#block
      ? Math.floor(size / this.#block.bytes) * this.#block.samples
      : (size * format.sampleRate) / format.byteRate;
    const declared = pcmFormat(caps) || size < this.#end - this.#start ? undefined : chunks.sampleCount;
    const samples = this.#block ? Math.min(declared ?? counted, counted) : (declared ?? counted);
    this.#stream = this.addStream({
      type: "audio",
      caps,
      codec,
      timescale: format.sampleRate,
      duration: Number.isFinite(samples) ? Math.round((samples / format.sampleRate) * SECOND) : undefined,
      needsParser: this.#parseFrame && true,
    });
    this.addTags(chunks.tags);
  }

  protected *readPackets(input: ByteInput): Reading {
    if (this.#block) yield* this.#readBlocks(input, this.#block);
    else yield* this.#readFrames(input, this.#parseFrame!);
    if (input.seekable) return;
    yield* this.#readTail(input);
    this.addTags(this.#chunks.tags);
  }

  protected override *seek(input: ByteInput, time: number): Reading {
    input.position = this.#start;
    if (!this.#block) return;
    const { bytes, samples } = this.#block;
    const size = Math.min(this.#end, input.size ?? Infinity) - this.#start;
    const nearest = this.#stream.toTicks(time);
    const sample = this.#stream.toTime(nearest) > time ? nearest - 1 : nearest;
    input.skip(Math.max(0, Math.floor(Math.min(sample / samples, size / bytes))) * bytes);
  }

  *#readBlocks(input: ByteInput, { bytes, samples, perPacket }: Block): Reading {
    const sampleAt = (offset: number): number => Math.round(((offset - this.#start) / bytes) * samples);
    while (this.#end - input.position >= bytes) {
      const wanted = Math.min(perPacket, Math.floor((this.#end - input.position) / bytes)) * bytes;
      const found = yield* input.peek(wanted);
      const data = found.length === wanted ? found : found.subarray(0, found.length - (found.length % bytes));
      const pts = sampleAt(input.position);
      input.skip(data.length);
      if (data.length > 0) this.#stream.emit({ data, pts, dts: pts, duration: sampleAt(input.position) - pts });
      if (found.length < wanted) return this.#checkEnd(input);
    }
  }

  /** Cuts at frame headers, since the byte rate says nothing of the time when the bit rate varies. */
  *#readFrames(input: ByteInput, parseFrame: AudioFrameParser): Reading {
    const rate = this.#chunks.format!.sampleRate;
    for (let pts = 0; input.position < this.#end; ) {
      const head = yield* input.peek(FRAME_HEADER_BYTES);
      if (head.length === 0) return this.#checkEnd(input);
      const frame = parseFrame(head, 0);
      const size = frame?.size ?? nextHeader(yield* input.peek(1024), parseFrame);
      const data = yield* input.read(Math.min(size, this.#end - input.position));
      const duration = frame ? Math.round((frame.samples * rate) / frame.sampleRate) : 0;
      this.#stream.emit({ data, pts, dts: pts, duration });
      pts += duration;
    }
  }

  #checkEnd(input: ByteInput): void {
    if (this.#end === Infinity) return;
    const message = `the input is cut short: it ends at byte ${input.size}, within samples that run to ${this.#end}`;
    throw new MediaError("truncated", message, { offset: input.position });
  }

  *#readTail(input: ByteInput): Reading {
    if (this.#end === Infinity) return;
    const offset = yield* this.#chunks.readTail(input, this.#start, this.#end);
    const stray = yield* input.peek(MAX_STRAY_BYTES + 1);
    if (stray.length <= MAX_STRAY_BYTES) return;
    this.warn(
      "bytes that are in no chunk follow the samples; wavparse ignore-length=true reads them as samples",
      offset,
    );
  }
}

/** The count of bytes before the next frame header, or before the place where one could be cut by the end of `data`. */
function nextHeader(data: Uint8Array, parseFrame: AudioFrameParser): number {
  const last = data.length > FRAME_HEADER_BYTES ? data.length - FRAME_HEADER_BYTES : data.length;
  let at = 1;
  while (at < last && !parseFrame(data, at)) at++;
  return at;
}
