import type { Caps } from "@sdk/caps";
import {
  type Allocation,
  Element,
  eachWhileOk,
  type HookResult,
  type MediaBuffer,
  type RewriteEvent,
  type SinkPad,
} from "@sdk/flow";
import { type BufferTimes, timesOf } from "../buffer-times.js";

/**
 * The switches and hooks of a sink, each with its default. Extend `BaseSink`.
 * Whatever a hook waits for must give up when `sinkPad.signal` aborts.
 */
export abstract class SinkHooks extends Element {
  readonly sinkPad: SinkPad = this.getPad("sink") as SinkPad;
  /** Whether buffers that are wholly outside the segment are dropped. */
  protected dropOutOfSegment = true;
  /** Whether to pull blocks of `blocksize` bytes, if upstream can serve them. */
  protected preferPull = false;

  /** The formats that it takes now. */
  protected getCaps(): Caps {
    return this.sinkPad.templateCaps;
  }

  /** In pull mode, chooses one format from those that upstream can make too. */
  protected fixate(caps: Caps): Caps {
    return caps.fixate();
  }

  /** Called with the format of the buffers that follow. */
  protected setCaps(_caps: Caps): HookResult {}

  /** The pool and the metadata that it would like upstream to use. */
  protected proposeAllocation(_caps: Caps): Allocation | undefined {
    return undefined;
  }

  /** When a buffer is due. With undefined it is rendered at once. */
  protected getTimes(buffer: MediaBuffer): BufferTimes | undefined {
    return timesOf(buffer);
  }

  /** Called before the wait for the clock. */
  protected prepare(_buffer: MediaBuffer): HookResult {}

  /** The default calls `prepare` for each buffer. */
  protected prepareList(buffers: readonly MediaBuffer[]): HookResult {
    return eachWhileOk(buffers, (buffer) => this.prepare(buffer));
  }

  /** Called with the first buffer after a start, a seek or a pause. It is rendered too, once playing. */
  protected preroll(_buffer: MediaBuffer): HookResult {}

  /** Called when a buffer is due. */
  protected render(_buffer: MediaBuffer): HookResult {}

  /** Called when the first buffer of a list is due. The default calls `render` for each. */
  protected renderList(buffers: readonly MediaBuffer[]): HookResult {
    return eachWhileOk(buffers, (buffer) => this.render(buffer));
  }

  /** Whether `rewrite` can replace earlier bytes, or with `insert` move them along. */
  protected canRewrite(_insert: boolean): boolean {
    return false;
  }

  /** Changes bytes that have been rendered. */
  protected rewrite(_event: RewriteEvent): HookResult {}

  /** Called at the end of the stream, to complete the output. The run ends only after it has. */
  protected finish(): HookResult {}

  /** Called when a flush ends, to forget what came before it. */
  protected flush(): void {}
}
