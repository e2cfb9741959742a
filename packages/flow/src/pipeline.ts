import { Bin } from "./bin.js";
import type { Bus } from "./bus.js";
import type { Clock } from "./clock.js";
import type { ElementDefinition } from "./definition.js";
import { MediaError, type Warning } from "./errors.js";
import type { SeekOptions, UpstreamEvent } from "./events.js";
import type { State } from "./lifecycle.js";
import type { Limits } from "./limits.js";
import type { Answer, Query } from "./queries.js";
import { StateMachine } from "./state-machine.js";

/** How to set up a {@link Pipeline}. */
export interface PipelineOptions {
  readonly name?: string | undefined;
  /** The default is a clock that an element provides, or else the system clock. */
  readonly clock?: Clock | undefined;
  readonly limits?: Partial<Limits> | undefined;
  /** Measures each element's `busyTime`, at some cost for each buffer. */
  readonly profile?: boolean | undefined;
}

/**
 * The top bin, which runs its elements. `await pipeline.run()` does a whole job; players use `setState` and `seek`.
 * On the first error it stops by itself and returns to the null state.
 */
export class Pipeline extends Bin {
  static override readonly definition: ElementDefinition = {
    name: "pipeline",
    class: "Generic/Bin",
    description: "Runs a graph of elements",
    pads: {},
  };
  readonly #machine: StateMachine;

  constructor(options: PipelineOptions = {}) {
    super({ name: options.name });
    this.#machine = this.lifecycle.host = new StateMachine(this, options);
  }

  get bus(): Bus {
    return this.#machine.bus;
  }

  /** The warnings of the current or last run. */
  get warnings(): readonly Warning[] {
    return this.#machine.warnings;
  }

  /** How far the sinks have come, in nanoseconds of the stream. */
  get position(): number | undefined {
    return this.query({ type: "position", format: "time" });
  }

  /** The length of the stream in nanoseconds. */
  get duration(): number | undefined {
    return this.query({ type: "duration", format: "time" });
  }

  /** Plays to the end of the stream. When it resolves or rejects, every file and stream has been closed. */
  async run({ signal }: { readonly signal?: AbortSignal | undefined } = {}): Promise<void> {
    const machine = this.#machine;
    const aborted = (): MediaError => new MediaError("aborted", "the job was aborted", { cause: signal?.reason });
    const abort = (): void => machine.fail(aborted());
    if (signal?.aborted) throw aborted();
    signal?.addEventListener("abort", abort);
    await machine.moveTo("playing");
    while (!machine.ended && machine.target !== "null" && machine.target !== "ready") await machine.wakeup.wait();
    signal?.removeEventListener("abort", abort);
    const { ended } = machine;
    await machine.moveTo("null");
    if (machine.error) throw machine.error;
    if (!ended) throw new MediaError("aborted", "the pipeline was stopped before the end of the stream");
  }

  /**
   * Goes to `state`. Paused is reached when every sink has its first buffer. A later call takes over from an earlier
   * one, and both resolve when the pipeline is at rest. Rejects if the pipeline fails on the way.
   */
  async setState(state: State): Promise<void> {
    const before = this.#machine.error;
    await this.#machine.moveTo(state);
    const { error } = this.#machine;
    if (error && error !== before) throw error;
  }

  /** Flushes the pipeline and goes on from another place. Resolves when the sinks have data from there. */
  async seek(options: SeekOptions): Promise<void> {
    const machine = this.#machine;
    const { start, stop = start, rate = 1 } = options;
    if (!(Number.isFinite(start) && start >= 0 && stop >= start && Number.isFinite(rate) && rate !== 0)) {
      throw new MediaError(
        "usage",
        "a seek needs a start from 0, a stop that is not before it, and a rate other than 0",
      );
    }
    if (!machine.streaming || this.state === "ready" || this.state === "null") {
      throw new MediaError("usage", "a pipeline must be paused or playing to seek");
    }
    const sent = machine.flushWith(() => this.sendEvent({ ...options, type: "seek" }));
    await this.setState(machine.target);
    if (!sent) throw new MediaError("unsupported", "this stream cannot seek");
  }

  /** Ends the stream early and in good order: sources send EOS, so that outputs are finished properly. */
  sendEos(): void {
    this.#machine.endStreams();
  }

  /** Asks the sinks. Of several positions or durations, the greatest is the answer. */
  override query<Q extends Query>(query: Q): Answer<Q> {
    const answers = this.#machine.sinks
      .map((sink) => sink.query({ ...query }))
      .filter((answer) => answer !== undefined);
    query.result = typeof answers[0] === "number" ? Math.max(...(answers as number[])) : answers[0];
    return query.result as Answer<Q>;
  }

  /** Sends an event upstream from every sink. */
  override sendEvent(event: UpstreamEvent): boolean {
    return this.#machine.sinks.map((sink) => sink.sendEvent(event)).includes(true);
  }
}
