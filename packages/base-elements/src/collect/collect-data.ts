import { type DownstreamEvent, type MediaBuffer, Segment, type SinkPad } from "@sdk/flow";
import { VecDeque } from "@sdk/queue";

export const isEvent = (item: MediaBuffer | DownstreamEvent): item is DownstreamEvent =>
  (item as { type?: string }).type !== undefined;

/** One pad of a CollectPads, with the buffers that wait on it. */
export class CollectData {
  readonly pad: SinkPad;
  /** Whether the pad always waits, whatever `setWaiting` says. */
  readonly locked: boolean;
  /** @internal */
  readonly queue: VecDeque<MediaBuffer | DownstreamEvent> = new VecDeque();
  /** @internal */
  state: { waiting: boolean; ended: boolean; segment: Segment } = {
    waiting: true,
    ended: false,
    segment: new Segment(),
  };
  /** @internal */
  queuedBytes = 0;
  /** @internal Counts what has been taken, so that a callback that takes nothing is not called for ever. */
  taken = 0;
  #position = 0;

  /** @internal */
  constructor(pad: SinkPad, locked: boolean) {
    this.pad = pad;
    this.locked = locked;
  }

  /** Whether collecting waits for this pad to have a buffer. */
  get waiting(): boolean {
    return this.state.waiting;
  }

  /** Whether its stream has ended and every buffer has been taken. */
  get isEos(): boolean {
    return this.state.ended;
  }

  /** The segment of the first waiting buffer. */
  get segment(): Segment {
    return this.state.segment;
  }

  /** The bytes of the first waiting buffer that have been flushed. */
  get position(): number {
    return this.#position;
  }

  /** The bytes that are left in the first waiting buffer. */
  get available(): number {
    return (this.peek()?.size ?? 0) - this.#position;
  }

  /** The first waiting buffer. */
  peek(): MediaBuffer | undefined {
    const head = this.queue.peekHead();
    return head === undefined || isEvent(head) ? undefined : head;
  }

  /** Takes the first waiting buffer. */
  pop(): MediaBuffer | undefined {
    const buffer = this.queue.peekHead();
    if (buffer === undefined || isEvent(buffer)) return undefined;
    this.queue.popHead();
    this.queuedBytes -= buffer.data.length;
    this.#position = 0;
    this.taken++;
    return buffer;
  }

  /** Up to `size` bytes of the first waiting buffer, from `position`. Only a part from its start has times. */
  read(size: number): MediaBuffer | undefined {
    const buffer = this.peek();
    const from = this.#position;
    if (!buffer || (from === 0 && size >= buffer.size)) return buffer;
    const part = { data: buffer.data.subarray(from, from + size), duration: undefined };
    return buffer.with(from === 0 ? part : { ...part, pts: undefined, dts: undefined, offset: undefined });
  }

  /** Like `read`, and moves past the bytes. */
  take(size: number): MediaBuffer | undefined {
    const part = this.read(size);
    this.flush(size);
    return part;
  }

  /** Moves past up to `size` bytes of the first waiting buffer, and returns how many. */
  flush(size: number): number {
    const flushed = Math.max(0, Math.min(size, this.available));
    this.#position += flushed;
    if (flushed > 0) this.taken++;
    if (this.available === 0) this.pop();
    return flushed;
  }

  /** @internal */
  clear(): void {
    this.queue.clear();
    this.queuedBytes = this.#position = 0;
    this.state.ended = false;
    this.state.segment = new Segment();
  }
}
