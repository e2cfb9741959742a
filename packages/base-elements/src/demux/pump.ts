import {
  type Flow,
  FlowReturn,
  type MediaBuffer,
  MediaError,
  type ReportBytes,
  type SinkPad,
  toFlow,
  whenOk,
} from "@sdk/flow";
import { formatError } from "../format-error.js";
import { ByteInput, type Reading } from "./byte-input.js";
import { ByteSupply } from "./byte-supply.js";
import type { DemuxOutput } from "./demux-output.js";

/** What a pump needs of its element. */
export interface PumpHost {
  read(input: ByteInput): Reading;
  finish(cut: MediaError | undefined): void;
  pace(): Promise<void> | undefined;
}

/** Runs format code in steps: it resumes the generator while there is input, and drains the output in between. */
export class Pump {
  readonly input: ByteInput;
  /** Set by a seek, to stop the current generator from being resumed. */
  interrupted = false;

  readonly #supply: ByteSupply;
  readonly #output: DemuxOutput;
  readonly #host: PumpHost;
  #steps: Reading | undefined;
  #stopping = false;
  #failure: MediaError | undefined;

  constructor(pad: SinkPad, output: DemuxOutput, host: PumpHost) {
    this.#supply = new ByteSupply(pad, pad.element.limits);
    this.input = output.input = new ByteInput(this.#supply);
    this.#output = output;
    this.#host = host;
    this.#steps = host.read(this.input);
  }

  /** The count of bytes that have been pushed. */
  get received(): number {
    return this.#supply.run.end;
  }

  /** Takes pushed bytes, and reads as far as they reach. */
  push(buffers: readonly MediaBuffer[]): Flow {
    if (!this.#steps) return FlowReturn.Eos;
    this.#supply.push(buffers);
    return this.#run();
  }

  /** Reads what is left of a pushed stream. */
  end(): Flow {
    this.#supply.end();
    return this.#run();
  }

  /** Reads as far as the bytes at hand reach, then pulls one more block. */
  pull(): Flow {
    return whenOk(this.#run(), () => (this.interrupted ? undefined : this.#supply.pull()));
  }

  reportHeld(report: ReportBytes): void {
    this.#supply.reportHeld(report);
  }

  recycle(): void {
    this.#supply.recycle(true);
  }

  /** Ends the streams at the next step. */
  stop(): void {
    this.#stopping = true;
  }

  /** Drops what is queued, and carries on with other format code. */
  restart(steps: Reading): void {
    this.#steps = steps;
    this.interrupted = false;
    this.#failure = this.input.keepFrom = undefined;
    this.#supply.cancel();
    this.#output.reset();
  }

  /** Returns Ok when more input is needed. */
  #run(): Flow {
    for (;;) {
      if (this.interrupted) return FlowReturn.Flushing;
      const flow = this.#output.drain();
      if (typeof flow !== "number") return flow.then((settled) => this.#after(settled));
      if (flow !== FlowReturn.Ok) return this.#after(flow);
      if (this.#failure) throw this.#failure;
      if (!this.#steps) return FlowReturn.Eos;
      if (this.#supply.starved && !this.#stopping) return toFlow(this.#host.pace());
      this.#step();
      const turn = this.#supply.starved ? undefined : this.#host.pace();
      if (turn) return turn.then(() => this.#run());
    }
  }

  #after(flow: FlowReturn): Flow {
    // When downstream has had enough, the streams must still be ended.
    if (flow === FlowReturn.Eos) this.#stopping = true;
    return flow === FlowReturn.Ok || flow === FlowReturn.Eos ? this.#run() : flow;
  }

  #step(): void {
    let cut: MediaError | undefined;
    try {
      if (!this.#stopping && !this.#output.isPastRange && !this.#steps!.next().done) return;
    } catch (thrown) {
      const error = formatError(thrown, this.input.position);
      // The packets before a fault go out first, so that what a reader gets does not depend on block sizes.
      if (error.code === "truncated") cut = error;
      else if (!this.#output.isRefused) this.#failure = error;
    }
    this.#steps = undefined;
    this.#stopping = false;
    if (!this.#failure) this.#host.finish(cut);
  }
}
