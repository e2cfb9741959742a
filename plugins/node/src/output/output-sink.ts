import { type BigIntStats, closeSync, fstatSync } from "node:fs";
import { BaseSink } from "@sdk/base-elements";
import {
  FlowReturn,
  type HookResult,
  type MediaBuffer,
  MediaError,
  type ReportBytes,
  type RewriteEvent,
  whenOk,
} from "@sdk/flow";
import { identityOf } from "../descriptors.js";
import { ioError } from "../io-error.js";
import { descriptorOutput } from "./descriptor-output.js";
import { Gatherer } from "./gatherer.js";
import type { Output } from "./output.js";

/** A sink over an {@link Output}, with gathered writes. */
export abstract class OutputSink extends BaseSink {
  /** Bytes are written whatever their timestamps. */
  protected override dropOutOfSegment = false;
  #output!: Output;
  #gatherer: Gatherer | undefined;
  #used = false;
  #stale = false;

  /** What errors call the output. */
  protected abstract get place(): string;

  /** Opens the output. `again` says that it is to start over after a seek. */
  protected abstract open(again: boolean): Output | Promise<Output>;

  protected async openDescriptor(fd: number, owned: boolean): Promise<Output> {
    try {
      const stats = fstatSync(fd, { bigint: true });
      this.refuseInput(stats);
      return await descriptorOutput(fd, stats, owned, this.signal);
    } catch (thrown) {
      if (owned) closeSync(fd);
      throw thrown;
    }
  }

  /** Throws if a source of the same pipeline is reading this file. */
  protected refuseInput(stats: BigIntStats): void {
    const identity = identityOf(stats);
    let root = this.parent;
    while (root?.parent) root = root.parent;
    if (identity && root?.descendants.some((other) => "fileIdentity" in other && other.fileIdentity === identity)) {
      throw new MediaError("usage", `${this.place} is also the input; write to another file`);
    }
  }

  protected override start(): Promise<void> {
    return this.#open(false);
  }

  protected override async stop(): Promise<void> {
    const gatherer = this.#gatherer;
    this.#gatherer = undefined;
    await gatherer?.close();
    if (gatherer) await this.#attempt(() => this.#output.close());
  }

  protected override render(buffer: MediaBuffer): HookResult {
    if (this.#stale) return whenOk(this.#startOver(), () => this.render(buffer));
    this.#used = true;
    this.#gatherer!.add(buffer.data);
    return this.#gatherer!.submit();
  }

  protected override renderList(buffers: readonly MediaBuffer[]): HookResult {
    if (this.#stale) return whenOk(this.#startOver(), () => this.renderList(buffers));
    this.#used = true;
    const gatherer = this.#gatherer!;
    for (let i = 0; i < buffers.length; i++) gatherer.add(buffers[i]!.data);
    return gatherer.submit();
  }

  protected override reportHeld(report: ReportBytes): void {
    super.reportHeld(report);
    this.#gatherer?.reportHeld(report);
  }

  protected override canRewrite(): boolean {
    return this.#gatherer !== undefined && this.#output.rewrite !== undefined;
  }

  protected override rewrite(event: RewriteEvent): Promise<FlowReturn> {
    return this.#afterWrites(() => this.#output.rewrite?.(event));
  }

  protected override finish(): Promise<FlowReturn> {
    return this.#afterWrites(() => this.#output.finish?.());
  }

  /** As in GStreamer, a file starts over after a seek. What went down a pipe cannot be taken back. */
  protected override flush(): void {
    this.#stale = this.#used && this.canRewrite();
  }

  async #open(again: boolean): Promise<void> {
    this.#used = this.#stale = false;
    this.#output = await this.#attempt(() => this.open(again));
    this.reportsHeld = !this.#output.keepsPieces;
    const { signal } = this;
    this.#gatherer = new Gatherer(this.#output, (thrown) => {
      if (!signal.aborted) this.fail(ioError("write", this.place, thrown));
    });
  }

  async #startOver(): Promise<void> {
    await this.stop();
    await this.#open(true);
  }

  async #afterWrites(work: () => void | Promise<void>): Promise<FlowReturn> {
    if (this.#stale) await this.#startOver();
    this.#used = true;
    await this.#gatherer?.drain();
    // A failed write has stopped the pipeline by now.
    if (this.sinkPad.isFlushing) return FlowReturn.Flushing;
    await this.#attempt(work);
    return FlowReturn.Ok;
  }

  async #attempt<T>(work: () => T | Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (thrown) {
      throw ioError("write", this.place, thrown);
    }
  }
}
