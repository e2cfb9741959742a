import type { Caps } from "@sdk/caps";
import {
  type Allocation,
  Element,
  FlowReturn,
  type Format,
  type HookResult,
  type MediaBuffer,
  type SeekEvent,
  Segment,
  type SrcPad,
  type StreamInfo,
} from "@sdk/flow";
import type { BufferTimes } from "../buffer-times.js";
import { allocate } from "../negotiation.js";

/** What a source makes in one step: a buffer, a list that is pushed in one call, or undefined at the end. */
export type Created = MediaBuffer | readonly MediaBuffer[] | undefined;

/** The switches and hooks of a source, each with its default. Extend `BaseSrc` or `PushSrc`. */
export abstract class SrcHooks extends Element {
  readonly srcPad: SrcPad = this.getPad("src") as SrcPad;
  /** The unit of segments and seeks. Only a source of bytes can be pulled. */
  protected format: Format = "bytes";
  /** Whether it makes data only while playing. */
  protected live = false;
  /** Whether the stream ends at `getSize`, or at the segment's stop time. Otherwise only `create` ends it. */
  protected automaticEos = true;
  /** Whether `getSize` is asked before each read, and not only when a read would pass the last known size. */
  protected dynamicSize = false;
  /** What `decideAllocation` chose. */
  protected allocation: Allocation = {};

  override get isLive(): boolean {
    return this.live;
  }

  /** The formats that it can make. With ANY, no caps are negotiated. */
  protected getCaps(): Caps {
    return this.srcPad.templateCaps;
  }

  /** Chooses one format from those that downstream takes too. */
  protected fixate(caps: Caps): Caps {
    return caps.fixate();
  }

  /** Called with the chosen format, before it is sent downstream. */
  protected setCaps(_caps: Caps): void | Promise<void> {}

  /** Chooses where buffers come from, given what downstream proposes. */
  protected decideAllocation(proposed: Allocation): Allocation {
    return proposed;
  }

  /** What the stream-start event says. */
  protected getStream(caps: Caps | undefined): StreamInfo {
    const kind = caps?.name.split("/")[0];
    return { type: kind === "audio" || kind === "video" ? kind : "data" };
  }

  /** The length of the stream in the unit of `format`, if it is known. */
  protected getSize(): number | undefined {
    return undefined;
  }

  protected isSeekable(): boolean {
    return false;
  }

  /** The segment that a seek asks for, or undefined to refuse it. Override it to convert from another format. */
  protected prepareSeekSegment({ format = "time", start, stop, rate = 1 }: SeekEvent): Segment | undefined {
    return format === this.format && rate > 0 ? new Segment({ format, start, stop, rate }) : undefined;
  }

  /** Moves to the start of `segment`, while no `create` is under way. It may return the segment that it reached. */
  protected doSeek(_segment: Segment): Segment | void | Promise<Segment | void> {}

  /** When a buffer is to be pushed. By default there is no wait for the clock. */
  protected getTimes(_buffer: MediaBuffer): BufferTimes | undefined {
    return undefined;
  }

  /**
   * Makes about `size` bytes from `offset`. The default calls `alloc` and `fill`.
   * Whatever it waits for must give up when `srcPad.signal` aborts. In pull mode, calls may overlap,
   * and `into` may be spare memory of at least `size` bytes, which it can fill and return but must not keep.
   */
  protected create(offset: number, size: number, _into?: Uint8Array): Created | Promise<Created> {
    const fill = (buffer: MediaBuffer): Created | Promise<Created> => {
      const result = this.fill(buffer, offset);
      const done = (flow: FlowReturn | void): Created => {
        if (flow) this.failOnFlow(flow);
        return flow ? undefined : buffer;
      };
      return result instanceof Promise ? result.then(done) : done(result);
    };
    const buffer = this.alloc(offset, size);
    return buffer instanceof Promise ? buffer.then(fill) : fill(buffer);
  }

  /** Makes an empty buffer, from the negotiated pool if there is one. */
  protected alloc(_offset: number, size: number): MediaBuffer | Promise<MediaBuffer> {
    return allocate(this.allocation, size);
  }

  /** Fills a buffer from `offset`, and may shorten its `data`. Returns Eos, as the default does, when nothing is left. */
  protected fill(_buffer: MediaBuffer, _offset: number): HookResult {
    return FlowReturn.Eos;
  }
}
