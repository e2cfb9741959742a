import {
  type Element,
  type ElementOptions,
  type Limits,
  MediaError,
  Pipeline,
  type SrcPad,
  type Warning,
} from "@sdk/flow";
import type { Registry } from "@sdk/registry";
import { type Input, makeEndpoint } from "./endpoints.js";

/** What every call takes. */
export interface JobOptions {
  /** The plugins to use. */
  readonly registry: Registry;
  readonly signal?: AbortSignal | undefined;
  readonly limits?: Partial<Limits> | undefined;
  /** Hears of each warning as it arises. */
  readonly onWarning?: ((warning: Warning) => void) | undefined;
  /** Is given the pipeline before it runs, to watch it or to draw it. */
  readonly onPipeline?: ((pipeline: Pipeline) => void) | undefined;
}

/** A part of the input, in nanoseconds. It is widened to key frames, and only that part is read. */
export interface TimeRange {
  readonly start?: number | undefined;
  readonly end?: number | undefined;
}

/** The properties of a parsebin for a range. */
export function rangeProperties({ start, end }: TimeRange): ElementOptions {
  if (!((start ?? 0) >= 0 && (end ?? Infinity) > (start ?? 0))) {
    throw new MediaError("usage", '"start" must not be negative, and "end" must come after it');
  }
  return { start: start && Math.round(start), stop: end === Infinity ? undefined : end && Math.round(end) };
}

/** A pipeline that begins with the source for an input and one element after it. */
export class Job {
  readonly pipeline: Pipeline;
  readonly source: Element;
  readonly reader: Element;
  readonly #options: JobOptions;
  #satisfied = false;

  private constructor(source: Element, reader: Element, options: JobOptions) {
    this.#options = options;
    this.pipeline = new Pipeline({ limits: options.limits });
    this.source = this.pipeline.add(source);
    this.reader = source.link(this.pipeline.add(reader));
    this.pipeline.bus.subscribe((message) => {
      if (message.type === "warning") options.onWarning?.(message.warning);
    });
  }

  static async open(input: Input, reader: string, properties: ElementOptions, options: JobOptions): Promise<Job> {
    const [source, second] = await Promise.all([
      makeEndpoint(options?.registry, "Source", input),
      options?.registry?.make(reader, properties),
    ]);
    return new Job(source, second, options);
  }

  /** Calls `plug` with each group of streams as it appears, and then starts what it has added. */
  onStreams(plug: (pads: readonly SrcPad[], firstIndex: number) => void | Promise<void>): void {
    let seen = 0;
    this.reader.on("no-more-pads", async () => {
      const first = seen;
      seen = this.reader.srcPads.length;
      await plug(this.reader.srcPads.slice(first), first);
      await this.pipeline.startAdded();
    });
  }

  /** Ends the run early, as a success. */
  finish(): void {
    this.#satisfied = true;
    this.pipeline.setState("null").catch(() => {});
  }

  async run(): Promise<void> {
    this.#options.onPipeline?.(this.pipeline);
    try {
      await this.pipeline.run({ signal: this.#options.signal });
    } catch (error) {
      if (this.#satisfied) return;
      if (!MediaError.is(error) || error.code !== "not-negotiated") throw error;
      // A job links only what fits, so this is a stream that has changed its codec, or lacks its configuration.
      const place = { element: error.element, offset: error.offset, cause: error };
      throw new MediaError("unsupported", `a stream cannot be passed on as it is: ${error.message}`, place);
    }
  }
}
