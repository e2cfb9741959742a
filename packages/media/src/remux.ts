import { type Element, type ElementOptions, MediaError, type SinkPad, type SrcPad, type Warning } from "@sdk/flow";
import type { RegisteredElement } from "@sdk/registry";
import { type Input, makeEndpoint, type Output } from "./endpoints.js";
import { Job, type JobOptions, rangeProperties, type TimeRange } from "./job.js";
import { acceptedCaps, chooseMuxer, findRoute, type Route } from "./muxer-choice.js";
import { measureProgress, type Progress } from "./progress.js";
import {
  checkSelection,
  describeStream,
  isNamed,
  isSelected,
  label,
  type Stream,
  type StreamSelection,
} from "./stream.js";

/** How to remux. */
export interface RemuxOptions extends JobOptions, TimeRange, StreamSelection {
  /** The container, as an extension or a muxer's name. The default is the output's extension. */
  readonly format?: string | undefined;
  /** Whether an existing file may be replaced. */
  readonly overwrite?: boolean | undefined;
  /** Properties for the muxer. */
  readonly muxer?: ElementOptions | undefined;
  /** Called about ten times a second, and once at the end. */
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

/** What a remux did. */
export interface RemuxResult {
  /** The streams of the input that were copied. */
  readonly streams: readonly Stream[];
  readonly warnings: readonly Warning[];
}

const PROGRESS_INTERVAL_MS = 100;

/** Decides each stream's way into the muxer. Every stream that has none is named, in a warning or in one error. */
function plan(
  found: ReadonlyMap<Stream, SrcPad>,
  muxer: RegisteredElement,
  options: RemuxOptions,
  warn: (message: string) => void,
): Map<Stream, Route> {
  const { registry } = options;
  const routes = new Map<Stream, Route>();
  const refusals = new Map<Stream, string>();
  for (const [stream, pad] of found) {
    const route = findRoute(registry, muxer, stream.caps);
    const taken =
      route?.template.presence === "always" && [...routes.values()].some(({ template }) => template === route.template);
    if (stream.encryption) refusals.set(stream, `is encrypted (${stream.encryption})`);
    else if (pad.stream?.needsParser && registry.findElements({ class: "Parser", accepts: stream.caps })[0]) {
      warn(`${label(stream)} has no readable packets near its start, and is left out`);
    } else if (route && !taken) routes.set(stream, route);
    else if (stream.type === "data" && !isNamed(options.streams, stream)) {
      // Cameras and broadcasters add timecode and metadata tracks to ordinary files, which must still convert.
      warn(`${label(stream)} cannot be carried by ${muxer.name}, and is left out`);
    } else
      refusals.set(stream, taken ? `is one more than ${muxer.name} can hold` : `cannot be carried by ${muxer.name}`);
  }
  if (refusals.size > 0) {
    const faults = [...refusals].map(([stream, why]) => `${label(stream)} ${why}`).join("; ");
    const indexes = [...refusals.keys()].map(({ index }) => index).join(",");
    throw new MediaError(
      "unsupported",
      routes.size > 0 ? `${faults}; leave it out with "exclude: ${indexes}"` : faults,
    );
  }
  if (routes.size === 0) throw new MediaError("unsupported", `the input has no stream that ${muxer.name} can carry`);
  return routes;
}

async function connect(
  pad: SrcPad,
  { template, parser }: Route,
  mux: Element,
  job: Job,
  options: JobOptions,
): Promise<void> {
  const target = (
    template.presence === "request" ? mux.requestPad(template.name) : mux.getPad(template.name)
  ) as SinkPad;
  if (!parser) return pad.link(target);
  const converter = job.pipeline.add(await options.registry.make(parser.name));
  converter.srcPads[0]!.link(target);
  pad.link(converter.sinkPads[0]!);
}

/** A clearer error for a muxer that has failed because a converter has not yet said what it will give. */
function explainSilence(error: MediaError, { sinkPads }: Element, { start }: TimeRange): MediaError | undefined {
  const silent = sinkPads.filter(({ caps }) => !caps);
  const place = { element: error.element, cause: error };
  if (error.code === "stalled" && silent.some(({ isEos }) => !isEos)) {
    const message = "a stream starts too long after the others for them to wait (maxQueuedBytes, maxQueuedBuffers)";
    return new MediaError("limit", message, place);
  }
  if (error.code !== "not-negotiated" || silent.filter(({ isEos }) => isEos).length < sinkPads.length) return undefined;
  return start
    ? new MediaError("usage", 'the input has no packets from "start" on', place)
    : new MediaError("malformed", "the streams of the input hold no readable packets", place);
}

/** Copies the streams of an input into another container, without re-encoding. A file appears only when complete. */
export async function remux(input: Input, output: Output, options: RemuxOptions): Promise<RemuxResult> {
  const { registry, onProgress, overwrite = false } = options ?? {};
  const sink = await makeEndpoint(registry, "Sink", output, { overwrite });
  const muxer = chooseMuxer(registry, output, options.format);
  const warnings: Warning[] = [];
  const onWarning = (warning: Warning): void => {
    warnings.push(warning);
    options.onWarning?.(warning);
  };
  const warn = (message: string): void => onWarning({ message, element: muxer.name });
  const [job, mux] = await Promise.all([
    Job.open(input, "parsebin", { ...rangeProperties(options), caps: acceptedCaps(muxer) }, { ...options, onWarning }),
    registry.make(muxer.name, options.muxer),
  ]);
  job.pipeline.add(mux).link(job.pipeline.add(sink));

  let streams: Stream[] = [];
  job.onStreams(async (pads, first) => {
    const all = new Map(pads.map((pad, n) => [describeStream(pad, first + n), pad]));
    const selected = new Map([...all].filter(([stream]) => isSelected(stream, options)));
    if (first > 0) {
      for (const stream of selected.keys())
        warn(`${label(stream)} begins after the header was written, and is left out`);
      return;
    }
    checkSelection([...all.keys()], options);
    const length = pads[0]?.query({ type: "duration", format: "time" });
    if (length && (options.start ?? 0) > length) {
      throw new MediaError("usage", `"start" is past the end of the input, which lasts ${length / 1e9} s`);
    }
    const routes = plan(selected, muxer, options, warn);
    for (const [stream, route] of routes) await connect(all.get(stream)!, route, mux, job, options);
    streams = [...routes.keys()];
  });

  let progress: Progress | undefined;
  let failure: { error: unknown } | undefined;
  const report = (): void => {
    progress = measureProgress(job, options);
    try {
      onProgress?.(progress);
    } catch (error) {
      failure ??= { error };
      job.finish();
    }
  };
  let explained: MediaError | undefined;
  job.pipeline.bus.subscribe((message) => {
    // The pads forget their caps when the pipeline stops.
    if (message.type === "error" && streams.length > 0) explained = explainSilence(message.error, mux, options);
    if (message.type === "eos") progress = measureProgress(job, options);
  });
  const timer = onProgress && setInterval(report, PROGRESS_INTERVAL_MS);
  try {
    await job.run();
  } catch (error) {
    throw explained ?? error;
  } finally {
    clearInterval(timer);
  }
  if (failure) throw failure.error;
  onProgress?.({ position: progress?.duration ?? progress?.position ?? 0, duration: progress?.duration, fraction: 1 });
  return { streams, warnings };
}
