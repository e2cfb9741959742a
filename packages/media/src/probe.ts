import type { SrcPad, Tags, Warning } from "@sdk/flow";
import { CallbackSink } from "./callback-sink.js";
import type { Input } from "./endpoints.js";
import type { Identity } from "./identify.js";
import { Job, type JobOptions } from "./job.js";
import { describeStream, type Stream } from "./stream.js";

/** How to probe. */
export interface ProbeOptions extends JobOptions {
  /** Reads every packet, to count them. Without it, only headers and indexes are read. */
  readonly count?: boolean | undefined;
}

/** A stream, with its totals if they were counted. */
export interface ProbedStream extends Stream {
  readonly packets?: number;
  readonly bytes?: number;
}

/** What a file holds. */
export interface ProbeResult extends Identity {
  /** A short name for the format: its usual extension, or else its MIME type. */
  readonly container: string;
  /** In nanoseconds. */
  readonly duration: number | undefined;
  readonly tags: Tags;
  readonly streams: readonly ProbedStream[];
  readonly warnings: readonly Warning[];
}

/** Lists the streams and tags of an input. */
export async function probe(input: Input, options: ProbeOptions): Promise<ProbeResult> {
  const job = await Job.open(input, "parsebin", {}, options);
  const streams: ProbedStream[] = [];
  const tagged: { readonly tags: Tags | undefined }[] = [];
  let identity: Identity | undefined;
  let duration: number | undefined;
  let end: number | undefined;

  const count = (pad: SrcPad, stream: Stream): ProbedStream => {
    const totals = { ...stream, packets: 0, bytes: 0 };
    const sink = new CallbackSink(({ data, pts, duration: length = 0 }) => {
      totals.packets++;
      totals.bytes += data.length;
      if (pts !== undefined && pts + length > (end ?? 0)) end = pts + length;
    });
    pad.link(job.pipeline.add(sink).pad);
    // Some tags come after the packets.
    tagged.push(sink.pad);
    return totals;
  };
  job.reader.on("have-type", (found) => {
    identity = found;
  });
  job.onStreams((pads, first) => {
    for (const [n, pad] of pads.entries()) {
      const stream = describeStream(pad, first + n);
      duration ??= pad.query({ type: "duration", format: "time" });
      tagged.push({ tags: pad.tags });
      streams.push(options.count ? count(pad, stream) : stream);
    }
    if (!options.count) job.finish();
  });
  await job.run();
  return {
    container: identity!.extension || identity!.mime,
    ...identity!,
    duration: duration ?? end,
    tags: Object.fromEntries(tagged.flatMap(({ tags }) => Object.entries(tags ?? {}))),
    streams,
    warnings: job.pipeline.warnings,
  };
}
