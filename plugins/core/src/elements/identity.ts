import { BaseTransform, type TransformResult } from "@sdk/base-elements";
import {
  abortable,
  defineElement,
  FlowReturn,
  type MediaBuffer,
  MediaError,
  type Props,
  rescale,
  SECOND,
  type State,
  Wakeup,
} from "@sdk/flow";
import { summarise } from "../buffer-summary.js";

/** Passes buffers on, and can delay, drop, stamp or refuse them to test what is around it. */
export class Identity extends BaseTransform {
  static readonly definition = defineElement({
    name: "identity",
    class: "Generic",
    description: "Passes data on unchanged",
    pads: { sink: "ANY", src: "ANY" },
    properties: {
      sleepTime: { type: "integer", default: 0, min: 0, description: "Microseconds to wait before each buffer" },
      errorAfter: { type: "integer", default: -1, min: -1, description: "Fail at this buffer, counting from 1" },
      eosAfter: {
        type: "integer",
        default: -1,
        min: -1,
        description: "End the stream at this buffer, counting from 1",
      },
      dropProbability: { type: "number", default: 0, min: 0, max: 1, description: "The share of buffers to drop" },
      datarate: { type: "integer", default: 0, min: 0, description: "Bytes per second for new timestamps, or 0" },
      sync: { type: "boolean", default: false, description: "Pass each buffer when the clock reaches its time" },
      silent: { type: "boolean", default: true, description: "Unless set, post a message for each buffer" },
    },
  });
  declare readonly props: Props<typeof Identity>;
  readonly #stateChanged = new Wakeup();
  #count = 0;
  #bytes = 0;

  protected override start(): void {
    this.#count = this.#bytes = 0;
    this.propertyChanged();
  }

  protected override propertyChanged(): void {
    const { sleepTime, errorAfter, eosAfter, dropProbability, datarate, sync, silent } = this.props;
    this.passthrough = datarate === 0;
    this.transformIpOnPassthrough =
      sleepTime + dropProbability > 0 || errorAfter > 0 || eosAfter > 0 || sync || !silent;
  }

  protected override stateChanged(_from: State, _to: State): void {
    this.#stateChanged.notify();
  }

  /** Only timestamps change, so the bytes need no copy. */
  protected override prepareOutputBuffer(input: MediaBuffer): MediaBuffer {
    return input.writable ? input : input.with({});
  }

  protected override transformIp(buffer: MediaBuffer): TransformResult {
    const { sleepTime, errorAfter, eosAfter, dropProbability, datarate, sync, silent } = this.props;
    this.#count++;
    if (this.#count === errorAfter) throw new MediaError("io", `failed at buffer ${errorAfter}, as error-after asks`);
    if (eosAfter > 0 && this.#count >= eosAfter) return FlowReturn.Eos;
    if (Math.random() < dropProbability) return "drop";
    if (datarate > 0) {
      buffer.pts = buffer.dts = rescale(this.#bytes, SECOND, datarate);
      this.#bytes += buffer.size;
      buffer.duration = rescale(this.#bytes, SECOND, datarate) - buffer.pts;
    }
    if (!silent) this.post("buffer", summarise(buffer));
    return sync || sleepTime > 0 ? this.#delay(buffer) : FlowReturn.Ok;
  }

  async #delay({ pts, dts }: MediaBuffer): Promise<void> {
    const { signal, segment } = this.sinkPad;
    const { sleepTime, sync } = this.props;
    const time = dts ?? pts;
    if (sleepTime > 0) await this.clock?.waitUntil(this.clock.now() + sleepTime * 1000, signal);
    if (!sync || time === undefined || segment.format !== "time") return;
    const due = segment.toRunningTime(time);
    // While a sink needs its first buffer the clock cannot start, so that one goes through at once.
    const prerolling = (): boolean => this.state !== "playing" && this.runningTime === 0;
    while (!signal.aborted && !prerolling() && this.runningTime < due) {
      if (this.state === "playing") await this.clock?.waitUntil(this.baseTime + due, signal);
      else await abortable(this.#stateChanged.wait(), signal);
    }
  }
}
