import type { DataQueueLevel, DataQueueOptions, WaitOptions } from "./options.js";
import { checkDuration, checkInteger } from "./sizes.js";
import { VecDeque } from "./vec-deque.js";
import { type Attempt, WaitList } from "./wait-list.js";

/** What a {@link DataQueue} carries: an object, and what it adds to the level. */
export interface DataQueueItem<T> {
  readonly object: T;
  /** In bytes. 0 by default. */
  readonly size?: number | undefined;
  /** In any one unit, usually nanoseconds. 0 by default. */
  readonly duration?: number | undefined;
  /** Whether the item counts in `level.visible`. True by default. */
  readonly visible?: boolean | undefined;
  /** Called when `flush` or `dropHead` discards the item. Not called if it is popped, or if its push fails. */
  readonly destroy?: (() => void) | undefined;
}

/** An item with its share of the level, noted when it was pushed in case the item changes later. */
interface Entry<T> extends DataQueueLevel {
  readonly item: DataQueueItem<T>;
}

function toEntry<T>(item: DataQueueItem<T>): Entry<T> {
  const { size = 0, duration = 0, visible = true } = item;
  return {
    item,
    visible: visible ? 1 : 0,
    bytes: checkInteger("size", size, 0, Number.MAX_SAFE_INTEGER),
    time: checkDuration(duration),
  };
}

/**
 * A first-in, first-out queue between producers and consumers on one thread. A push waits while the queue is full,
 * and a pop while it is empty. Waiting calls are served in order, and the `try` forms never overtake them.
 */
export class DataQueue<T> {
  readonly #options: DataQueueOptions;
  readonly #entries = new VecDeque<Entry<T>>();
  readonly #pushes = new WaitList(() => this.#serve());
  readonly #pops = new WaitList(() => this.#serve());
  #visible = 0;
  #bytes = 0;
  #time = 0;
  #flushing = false;

  constructor(options: DataQueueOptions = {}) {
    this.#options = options;
  }

  /** The number of items, visible or not. */
  get length(): number {
    return this.#entries.length;
  }

  /** How much the queue holds now. */
  get level(): DataQueueLevel {
    return { visible: this.#visible, bytes: this.#bytes, time: this.#time };
  }

  /** Whether there are no items, visible or not. */
  get isEmpty(): boolean {
    return this.#entries.isEmpty;
  }

  /** What the `isFull` option says of the present level. */
  get isFull(): boolean {
    return this.#options.isFull?.(this.level) ?? false;
  }

  /** While true, every push, pop and peek fails at once. Setting it releases those that wait, and keeps the items. */
  get flushing(): boolean {
    return this.#flushing;
  }

  set flushing(flushing: boolean) {
    this.#flushing = flushing;
    this.#serve();
  }

  /** Adds an item once the queue is not full. Gives false, and leaves the item with the caller, when flushing. */
  async push(item: DataQueueItem<T>, options?: WaitOptions): Promise<boolean> {
    const entry = toEntry(item);
    const attempt = (): boolean | null => !this.#flushing && (this.isFull ? null : this.#add(entry));
    return this.#wait(this.#pushes, attempt, this.#options.onFull, options?.signal);
  }

  /** Adds an item if that needs no wait. Gives false when full or flushing. */
  tryPush(item: DataQueueItem<T>): boolean {
    const entry = toEntry(item);
    if (this.#flushing || !this.#pushes.isEmpty || this.isFull) return false;
    this.#add(entry);
    this.#serve();
    return true;
  }

  /** Adds an item even if the queue is full, ahead of pushes that wait. Gives false when flushing. */
  pushForce(item: DataQueueItem<T>): boolean {
    const entry = toEntry(item);
    if (this.#flushing) return false;
    this.#add(entry);
    this.#serve();
    return true;
  }

  /** Removes the first item once there is one. Gives `undefined` when flushing. */
  async pop(options?: WaitOptions): Promise<DataQueueItem<T> | undefined> {
    const attempt = (): DataQueueItem<T> | undefined | null => (this.#flushing ? undefined : (this.#remove(0) ?? null));
    return this.#wait(this.#pops, attempt, this.#options.onEmpty, options?.signal);
  }

  /** Removes the first item. Gives `undefined` when empty or flushing. */
  tryPop(): DataQueueItem<T> | undefined {
    const item = this.#flushing ? undefined : this.#remove(0);
    if (item) this.#serve();
    return item;
  }

  /** Like `pop`, but leaves the item in the queue. */
  async peek(options?: WaitOptions): Promise<DataQueueItem<T> | undefined> {
    const attempt = (): DataQueueItem<T> | undefined | null => (this.#flushing ? undefined : (this.tryPeek() ?? null));
    return this.#wait(this.#pops, attempt, this.#options.onEmpty, options?.signal);
  }

  /** Like `tryPop`, but leaves the item in the queue. */
  tryPeek(): DataQueueItem<T> | undefined {
    return this.#flushing ? undefined : this.#entries.peekHead()?.item;
  }

  /** Discards the first item whose object is of the kind that `isKind` accepts. Returns whether there was one. */
  dropHead(isKind: (object: T) => boolean = () => true): boolean {
    const item = this.#remove(this.#entries.findIndex((entry) => isKind(entry.item.object)));
    if (!item) return false;
    this.#serve();
    item.destroy?.();
    return true;
  }

  /** Discards every item, which lets waiting pushes in. To turn those away, set `flushing` first. */
  flush(): void {
    const entries = this.#entries.toArray();
    this.#entries.clear();
    this.#visible = this.#bytes = this.#time = 0;
    this.#serve();
    for (const { item } of entries) item.destroy?.();
  }

  /** Makes waiting pushes ask `isFull` again. */
  limitsChanged(): void {
    this.#serve();
  }

  #add(entry: Entry<T>): true {
    this.#entries.pushTail(entry);
    this.#visible += entry.visible;
    this.#bytes += entry.bytes;
    this.#time += entry.time;
    return true;
  }

  #remove(index: number): DataQueueItem<T> | undefined {
    const entry = index === 0 ? this.#entries.popHead() : this.#entries.dropNth(index);
    if (!entry) return undefined;
    this.#visible -= entry.visible;
    this.#bytes -= entry.bytes;
    // Fractional durations would otherwise leave a rounding error in an empty queue.
    this.#time = this.isEmpty ? 0 : this.#time - entry.time;
    return entry.item;
  }

  #wait<R>(
    list: WaitList,
    attempt: Attempt<R>,
    onWait: (() => void) | undefined,
    signal?: AbortSignal,
  ): R | Promise<R> {
    signal?.throwIfAborted();
    const result = list.isEmpty ? attempt() : null;
    if (result === null) onWait?.();
    const outcome = result === null ? list.add(attempt, signal) : result;
    this.#serve();
    return outcome;
  }

  /** Serving one end can unblock the other, so this runs until neither moves. */
  #serve(): void {
    while (this.#pops.serve() || this.#pushes.serve());
  }
}
