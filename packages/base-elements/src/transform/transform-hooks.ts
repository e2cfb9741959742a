import type { Caps, Scalar } from "@sdk/caps";
import {
  type Allocation,
  BufferFlags,
  Element,
  type FlowReturn,
  type HookResult,
  type MediaBuffer,
  MediaError,
  type PadDirection,
  type SinkPad,
  type SrcPad,
} from "@sdk/flow";

/** What a transform may return: what any hook may, or "drop" to send nothing for this buffer. */
export type TransformResult = FlowReturn | "drop" | void | Promise<FlowReturn | "drop" | void>;

/**
 * The switches and simple hooks of a transform, each with its default. Extend `BaseTransform`.
 * A `direction` names the pad that the `caps` or `size` beside it belong to.
 */
export abstract class TransformHooks extends Element {
  readonly sinkPad: SinkPad = this.getPad("sink") as SinkPad;
  readonly srcPad: SrcPad = this.getPad("src") as SrcPad;
  /** Whether buffers go through unchanged. It is always so for an element with no hook that changes them. */
  protected passthrough = false;
  /** Whether `passthrough` is switched on when both sides have the same caps, and off when they differ. */
  protected passthroughOnSameCaps = false;
  /** Whether the input's caps are kept if downstream takes them, whatever order `transformCaps` gives. */
  protected preferPassthrough = true;
  /** Whether `transformIp` is called in passthrough too, to look at buffers that it must not change. */
  protected transformIpOnPassthrough = true;
  /** Whether an element that has both `transform` and `transformIp` uses the second. */
  protected inPlace = false;
  /** Whether it keeps the Gap flag right. Otherwise the flag is cleared on output. */
  protected gapAware = false;
  /** What `decideAllocation` chose. */
  protected allocation: Allocation = {};

  /** The caps that the other pad can have, when the pad of `direction` has `caps`. */
  protected transformCaps(_direction: PadDirection, caps: Caps): Caps {
    return caps;
  }

  /** Chooses the output's format from `candidates`. The default stays as near to the input's as it can. */
  protected fixateCaps(input: Caps, candidates: Caps): Caps {
    const preferred: Record<string, Scalar> = {};
    for (const [name, field] of input.fields) if (field.kind === "scalar") preferred[name] = field.value;
    return candidates.fixate(preferred);
  }

  /** Whether the pad of `direction` can take these fixed caps. */
  protected acceptCaps(direction: PadDirection, caps: Caps): boolean {
    const [pad, other] = direction === "sink" ? [this.sinkPad, this.srcPad] : [this.srcPad, this.sinkPad];
    return caps.isSubsetOf(pad.templateCaps) && this.transformCaps(direction, caps).canIntersect(other.templateCaps);
  }

  /** Called with the formats of both sides, before the first buffer and whenever one changes. */
  protected setCaps(_input: Caps, _output: Caps): HookResult {}

  /** The bytes in one unit, such as an audio frame. Without it, output is as large as input. */
  protected getUnitSize(_caps: Caps): number | undefined {
    return undefined;
  }

  /** The size of the output for `size` bytes of input. The default keeps the number of units. */
  protected transformSize(size: number, input: Caps, output: Caps): number {
    const [from, to] = [this.getUnitSize(input), this.getUnitSize(output)];
    if (!from || !to) return size;
    if (size % from === 0) return (size / from) * to;
    throw new MediaError("malformed", `a buffer of ${size} bytes does not hold whole units of ${from} bytes`);
  }

  /** Chooses where output buffers come from, given what downstream proposes. It is not called in passthrough. */
  protected decideAllocation(proposed: Allocation): Allocation {
    return proposed;
  }

  /** What to propose upstream. The default hands on all of `downstream` in passthrough, and else the filtered meta. */
  protected proposeAllocation(downstream: Allocation, passthrough: boolean): Allocation {
    return passthrough ? downstream : { meta: downstream.meta?.filter((key) => this.filterMeta(key)) };
  }

  /** Whether upstream is told that downstream understands this key of buffer metadata. */
  protected filterMeta(_key: string): boolean {
    return false;
  }

  /** The output's value for one key of the input's metadata, or undefined to leave it out. */
  protected transformMeta(_key: string, value: unknown): unknown {
    return value;
  }

  /** Gives a new output buffer the times, offset, flags and metadata of the input. */
  protected copyMetadata(input: MediaBuffer, output: MediaBuffer): void {
    output.pts = input.pts;
    output.dts = input.dts;
    output.duration = input.duration;
    output.offset = input.offset;
    output.flags = this.gapAware ? input.flags : input.flags & ~BufferFlags.Gap;
    if (!input.meta) return;
    const entries = Object.entries(input.meta).map(([key, value]) => [key, this.transformMeta(key, value)] as const);
    output.meta = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }

  /** Called with each input buffer before anything else, also in passthrough. */
  protected beforeTransform(_buffer: MediaBuffer): void {}

  /** Fills `output` from `input`. It may shorten the output's `data` and change its times. */
  protected transform(input: MediaBuffer, output: MediaBuffer): TransformResult {
    output.data.set(input.data.subarray(0, output.size));
  }

  /** Changes a buffer in place. Outside passthrough it is writable: a shared one has been copied. */
  protected transformIp(_buffer: MediaBuffer): TransformResult {}

  /** Called before EOS, to push what is still held or to make it ready for `generateOutput`. */
  protected drain(): HookResult {}

  /** Called when a flush ends, to forget what came before it. */
  protected flush(): void {}
}
