import { attempt, decoderConfig } from "@sdk/codecs";
import { abortable, MediaError, type SrcPad, Wakeup } from "@sdk/flow";
import { CallbackSink } from "./callback-sink.js";
import type { Input } from "./endpoints.js";
import { Job, type JobOptions, rangeProperties, type TimeRange } from "./job.js";
import { checkSelection, describeStream, isSelected, type Stream, type StreamSelection } from "./stream.js";
import { unbatched } from "./unbatched.js";

/** Which packets to read. */
export interface PacketOptions extends JobOptions, TimeRange, StreamSelection {}

/** A stream as its packets refer to it. When the codec's configuration changes, later packets get a new object. */
export interface PacketStream extends Stream {
  /** Ready for `configure` of a WebCodecs decoder, if WebCodecs has a name for the codec. */
  readonly decoderConfig: ReturnType<typeof decoderConfig>;
}

/** One encoded frame. Times are nanoseconds from the start of the file; priming has negative ones. */
export interface Packet {
  readonly stream: PacketStream;
  /** A read-only view into a larger block. Copy it if you keep only a few packets for long. */
  readonly data: Uint8Array;
  readonly pts: number | undefined;
  readonly dts: number | undefined;
  readonly duration: number | undefined;
  /** Whether decoding can start here. */
  readonly key: boolean;
}

/** The argument of `new EncodedVideoChunk()` and `new EncodedAudioChunk()`, with times in microseconds. */
export interface ChunkInit {
  type: "key" | "delta";
  timestamp: number;
  duration?: number;
  data: Uint8Array;
}

const READ_AHEAD_PACKETS = 512;
const READ_AHEAD_BYTES = 2_097_152;

/** A packet in the form that WebCodecs takes. */
export function toChunkInit({ key, pts, dts, duration, data }: Packet): ChunkInit {
  const init: ChunkInit = { type: key ? "key" : "delta", timestamp: Math.round((pts ?? dts ?? 0) / 1000), data };
  if (duration !== undefined) init.duration = Math.round(duration / 1000);
  return init;
}

/**
 * Yields the packets of an input, each stream's in decoding order. With `start`, it seeks to the key frame at or before
 * that time. Leaving the loop closes the input.
 */
export function packets(input: Input, options: PacketOptions): AsyncIterableIterator<Packet> {
  return unbatched(packetBatches(input, options), options?.signal);
}

async function* packetBatches(input: Input, options: PacketOptions): AsyncGenerator<Packet[], void, undefined> {
  const job = await Job.open(input, "parsebin", rangeProperties(options), options);
  const filled = new Wakeup();
  const emptied = new Wakeup();
  let ready: Packet[] = [];
  let readyBytes = 0;

  const read = (pad: SrcPad, index: number): void => {
    let stream: PacketStream;
    const sink: CallbackSink = new CallbackSink(
      ({ data, pts, dts, duration, isKey }) => {
        const count = ready.push({ stream, data, pts, dts, duration, key: isKey });
        readyBytes += data.length;
        filled.notify();
        return count < READ_AHEAD_PACKETS && readyBytes < READ_AHEAD_BYTES
          ? undefined
          : abortable(emptied.wait(), sink.pad.signal);
      },
      () => {
        const caps = sink.pad.caps!;
        if (stream?.caps.equals(caps)) return;
        stream = { ...describeStream(sink.pad, index), decoderConfig: attempt(() => decoderConfig(caps)) };
      },
    );
    pad.link(job.pipeline.add(sink).pad);
  };
  job.onStreams((pads, first) => {
    const streams = pads.map((pad, n) => describeStream(pad, first + n));
    if (first === 0) checkSelection(streams, options);
    for (const [n, stream] of streams.entries()) if (isSelected(stream, options)) read(pads[n]!, stream.index);
  });

  let settled = false;
  const running = job.run().finally(() => {
    settled = true;
    filled.notify();
  });
  // The failure is thrown below, after the packets that came before it.
  running.catch(() => {});
  try {
    while ((!settled || ready.length > 0) && !options.signal?.aborted) {
      if (ready.length === 0) await filled.wait();
      const batch = ready;
      ready = [];
      readyBytes = 0;
      emptied.notify();
      yield batch;
    }
    await running;
    if (options.signal?.aborted)
      throw new MediaError("aborted", "the job was aborted", { cause: options.signal.reason });
  } finally {
    job.finish();
    await running.catch(() => {});
  }
}
