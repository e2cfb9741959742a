import { type Blockage, FlowReturn, type Latency, type Props, type State } from "@sdk/flow";
import { ClockWaiter } from "../clock-waiter.js";
import { SinkHooks } from "./sink-hooks.js";
import { sinkProperties } from "./sink-properties.js";

/** How a wait for the clock ended. */
export interface ClockResult {
  /** Flushing if the pipeline flushed or stopped first. */
  readonly flow: FlowReturn;
  /** How late the wait began. It is negative if there was time to wait. */
  readonly jitter: number;
}

/** The waits of a sink: for playing, and for the clock. Extend `BaseSink`. */
export abstract class SyncedSink extends SinkHooks {
  static readonly baseProperties = sinkProperties;
  declare readonly props: Props<typeof SyncedSink>;

  readonly #waiter = new ClockWaiter(this);
  readonly #held: Blockage = {
    reason: () => `${this.sinkPad.path} holds its first buffer until every sink has one (a queue before it may help)`,
    relieve: () => {
      if (this.mayRender) this.#waiter.interrupt();
      return this.mayRender;
    },
  };

  /** Whether data may be rendered now. A sink that ignores the clock need not wait for the others to preroll. */
  protected get mayRender(): boolean {
    return this.state === "playing" || (!this.props.sync && this.targetState === "playing");
  }

  /** The latency that this sink needs: that of a live upstream, and its own. */
  protected queryLatency(): Latency {
    const upstream = this.sinkPad.peer?.query({ type: "latency" });
    if (!this.props.sync || !upstream?.live) return { live: false, min: 0 };
    const own = this.props.processingDeadline + this.props.renderDelay;
    return { live: true, min: upstream.min + own, max: upstream.max === undefined ? undefined : upstream.max + own };
  }

  /** Counts the sink as prerolled, and waits until it may render. Returns Flushing if it flushes or stops first. */
  protected async waitPreroll(): Promise<FlowReturn> {
    const { signal } = this.sinkPad;
    if (!signal.aborted) this.setAwaitingPreroll(false);
    while (!signal.aborted && !this.mayRender) await this.park(this.#waiter.changed(signal), this.#held);
    return signal.aborted ? FlowReturn.Flushing : FlowReturn.Ok;
  }

  /** Waits for exactly this running time, through any pauses. */
  protected waitClock(runningTime: number): Promise<ClockResult> {
    return this.#waitFor(() => runningTime);
  }

  /** Waits until data of this running time is due, allowing for latency, `ts-offset` and `render-delay`. */
  protected async wait(runningTime: number): Promise<ClockResult> {
    const { props } = this;
    if (!props.sync) return { flow: await this.waitPreroll(), jitter: 0 };
    return this.#waitFor(() => runningTime + this.latency + props.tsOffset - props.renderDelay);
  }

  protected override stateChanged(_from: State, _to: State): void {
    this.#waiter.interrupt();
  }

  async #waitFor(due: () => number): Promise<ClockResult> {
    const { signal } = this.sinkPad;
    while (!signal.aborted) {
      if (this.state === "playing") {
        const jitter = this.runningTime - due();
        if (await this.#waiter.until(due(), signal)) return { flow: FlowReturn.Ok, jitter };
      } else {
        this.setAwaitingPreroll(false);
        await this.park(this.#waiter.changed(signal), { reason: this.#held.reason.bind(this.#held) });
      }
    }
    return { flow: FlowReturn.Flushing, jitter: 0 };
  }
}
