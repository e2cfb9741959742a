import {
  BufferFlags,
  type DownstreamEvent,
  type ElementOptions,
  type Flow,
  FlowReturn,
  type HookResult,
  type MediaBuffer,
  MediaError,
  type Props,
  type QosEvent,
  type UpstreamEvent,
  whenOk,
} from "@sdk/flow";
import { allocate } from "../negotiation.js";
import { NegotiatingTransform } from "./negotiating-transform.js";
import type { TransformResult } from "./transform-hooks.js";

/**
 * An element with one pad in, "sink", and one out, "src".
 *
 * A subclass overrides `transformIp` to change buffers in place, `transform` to fill new ones, or `submitInputBuffer`
 * and `generateOutput` when outputs do not match inputs one to one. With none of them, buffers pass through.
 */
export abstract class BaseTransform extends NegotiatingTransform {
  static readonly baseProperties = {
    qos: { type: "boolean", default: false, description: "Drop buffers that would reach the sink too late" },
  } as const;
  declare readonly props: Props<typeof BaseTransform>;

  /** The input that the default `submitInputBuffer` leaves for `generateOutput` to take. */
  protected queuedBuffer: MediaBuffer | undefined = undefined;

  readonly #copies = this.transform !== BaseTransform.prototype.transform;
  readonly #edits = this.transformIp !== BaseTransform.prototype.transformIp;
  readonly #generates = this.generateOutput !== BaseTransform.prototype.generateOutput;
  readonly #submits = this.submitInputBuffer !== BaseTransform.prototype.submitInputBuffer;
  readonly #prepares = this.prepareOutputBuffer !== BaseTransform.prototype.prepareOutputBuffer;
  readonly #needsCaps = this.setCaps !== BaseTransform.prototype.setCaps;
  readonly #watches = this.beforeTransform !== BaseTransform.prototype.beforeTransform;
  readonly #changes = this.#copies || this.#edits || this.#generates || this.#submits || this.#prepares;
  #earliest: number | undefined;
  #discont = false;

  constructor(options?: ElementOptions) {
    super(options);
    const { sinkPad, srcPad } = this;
    sinkPad.handlers.chain = (buffer) => this.#chain(buffer);
    sinkPad.handlers.event = (event) => this.sinkEvent(event);
    sinkPad.handlers.query = (query) => this.padQuery("sink", query);
    sinkPad.handlers.flush = (phase) => {
      if (phase === "stop") {
        this.#forget();
        this.flush();
      }
      srcPad.pushFlush(phase);
    };
    srcPad.handlers.event = (event) => this.srcEvent(event);
    srcPad.handlers.query = (query) => this.padQuery("src", query);
  }

  get isPassthrough(): boolean {
    return this.passthrough || !this.#changes;
  }

  /** Makes the buffer that `transform` fills or `transformIp` changes. */
  protected prepareOutputBuffer(input: MediaBuffer): MediaBuffer {
    if (this.isPassthrough) return input;
    if (this.#worksInPlace()) return input.makeWritable();
    const { inputCaps, outputCaps } = this;
    const size = inputCaps && outputCaps ? this.transformSize(input.size, inputCaps, outputCaps) : input.size;
    const output = allocate(this.allocation, size);
    this.copyMetadata(input, output);
    return output;
  }

  /** Takes an input buffer. `discont` says that it does not follow on from the last. It is not called in passthrough. */
  protected submitInputBuffer(buffer: MediaBuffer, _discont: boolean): HookResult {
    this.queuedBuffer = buffer;
  }

  /** Called after each input and after `drain`, again and again until it has no buffer to return. */
  protected generateOutput(): MediaBuffer | undefined | Promise<MediaBuffer | undefined> {
    return undefined;
  }

  /** Sets the running time before which buffers are dropped, as a QoS event does. */
  protected updateQos({ timestamp, diff }: Omit<QosEvent, "type">): void {
    this.#earliest = timestamp + diff;
  }

  /** Handles an event from upstream. An override passes on to `super` all that it does not mean to drop. */
  protected sinkEvent(event: DownstreamEvent): HookResult {
    if (event.type === "caps") return this.negotiate();
    if (event.type === "rewrite" && !this.isPassthrough) {
      throw new MediaError("unsupported", `${this.name} changes the data, so earlier bytes cannot be rewritten`);
    }
    if (event.type !== "eos") return this.sinkPad.eventDefault(event);
    this.queuedBuffer = undefined;
    const drained = whenOk(this.drain(), () => (this.isPassthrough ? FlowReturn.Ok : this.#pushGenerated()));
    const end = (flow: FlowReturn): Flow =>
      flow === FlowReturn.Flushing || flow <= FlowReturn.NotNegotiated ? flow : this.sinkPad.eventDefault(event);
    return typeof drained === "number" ? end(drained) : drained.then(end);
  }

  /** Handles an event from downstream. An override passes on to `super` all that it does not mean to drop. */
  protected srcEvent(event: UpstreamEvent): boolean {
    if (event.type === "qos") this.updateQos(event);
    return this.srcPad.eventDefault(event);
  }

  protected override activate(): void {
    super.activate();
    this.#forget();
  }

  #forget(): void {
    this.queuedBuffer = this.#earliest = undefined;
    this.#discont = false;
  }

  #worksInPlace(): boolean {
    return this.#edits && (this.inPlace || !this.#copies);
  }

  #isLate({ pts }: MediaBuffer): boolean {
    return this.props.qos && pts !== undefined && this.sinkPad.segment.toRunningTime(pts) <= this.#earliest!;
  }

  #chain(buffer: MediaBuffer): HookResult {
    if (this.srcPad.needsReconfigure) return this.#renegotiate(buffer);
    if (this.#watches) this.beforeTransform(buffer);
    if (this.#earliest !== undefined && this.#isLate(buffer)) return this.#emit("drop", buffer);
    if (this.passthrough || !this.#changes) {
      return this.#edits && this.transformIpOnPassthrough
        ? this.#emit(this.transformIp(buffer), buffer)
        : this.#push(buffer);
    }
    return this.#change(buffer);
  }

  #change(buffer: MediaBuffer): Flow {
    if (this.#needsCaps && !this.inputCaps) {
      throw new MediaError(
        "not-negotiated",
        `${this.sinkPad.path} was given data with no caps: put a parser or caps before it`,
      );
    }
    return this.#generates || this.#submits ? this.#submit(buffer) : this.#convert(buffer);
  }

  #renegotiate(buffer: MediaBuffer): Flow {
    return whenOk(this.negotiate(), () => {
      this.srcPad.needsReconfigure = false;
      return this.#chain(buffer);
    });
  }

  #submit(buffer: MediaBuffer): Flow {
    const discont = this.#discont || (buffer.flags & BufferFlags.Discont) !== 0;
    return whenOk(this.submitInputBuffer(buffer, discont), () => {
      const queued = this.queuedBuffer;
      if (this.#generates || !queued) return this.#pushGenerated();
      this.queuedBuffer = undefined;
      return this.#convert(queued);
    });
  }

  #pushGenerated(): Flow {
    for (;;) {
      const output = this.generateOutput();
      if (output === undefined) return FlowReturn.Ok;
      if (output instanceof Promise) {
        return output.then((late) => (late ? whenOk(this.#push(late), () => this.#pushGenerated()) : FlowReturn.Ok));
      }
      const flow = this.#push(output);
      if (flow !== FlowReturn.Ok) return whenOk(flow, () => this.#pushGenerated());
    }
  }

  #convert(input: MediaBuffer): Flow {
    const output = this.prepareOutputBuffer(input);
    if (!this.#worksInPlace()) return this.#emit(this.#copies ? this.transform(input, output) : undefined, output);
    if (!this.gapAware) output.flags &= ~BufferFlags.Gap;
    return this.#emit(this.transformIp(output), output);
  }

  #emit(result: TransformResult, output: MediaBuffer): Flow {
    if (!result) return this.#push(output);
    if (typeof result === "object") return this.#emitLater(result, output);
    if (result !== "drop") return result;
    this.#discont = true;
    return FlowReturn.Ok;
  }

  async #emitLater(result: Promise<Awaited<TransformResult>>, output: MediaBuffer): Promise<FlowReturn> {
    return this.#emit(await result, output);
  }

  #push(buffer: MediaBuffer): Flow {
    if (!this.#discont) return this.srcPad.push(buffer);
    this.#discont = false;
    return this.srcPad.push(buffer.with({ flags: buffer.flags | BufferFlags.Discont, writable: buffer.writable }));
  }
}
