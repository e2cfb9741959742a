import type {
  BlockOptions,
  DataQueueLevel,
  DataQueueOptions,
  SharedItemOptions,
  SharedReadOptions,
  WaitOptions,
} from "./options.js";
import { SharedEnd } from "./shared-end.js";
import { Mutex } from "./shared-locks.js";
import { SharedRing } from "./shared-ring.js";
import { checkDuration, checkInteger } from "./sizes.js";

/** "SDQ1". The digit changes with the layout, so that unlike versions of this package refuse each other's memory. */
const MAGIC = 0x53445131;
// Byte offsets in the shared memory. The magic number is at 0.
const EPOCH = 4;
const LOCK = 8;
const NOT_FULL = 12;
const NOT_EMPTY = 16;
const RING = 32;

function allocate(capacity: number): SharedArrayBuffer {
  const size = RING + SharedRing.sizeFor(checkInteger("capacity", capacity, 1, 1 << 30));
  if (typeof SharedArrayBuffer === "undefined") {
    throw new Error("SharedDataQueue needs SharedArrayBuffer, which a page has only when it is cross-origin isolated");
  }
  const buffer = new SharedArrayBuffer(size);
  new Int32Array(buffer)[0] = MAGIC;
  return buffer;
}

function checkMemory(buffer: SharedArrayBuffer): SharedArrayBuffer {
  const shared = buffer?.[Symbol.toStringTag] === "SharedArrayBuffer" && buffer.byteLength > RING;
  if (shared && new Int32Array(buffer, 0, 1)[0] === MAGIC) return buffer;
  throw new TypeError("Expected a capacity in bytes, or the `buffer` of another SharedDataQueue");
}

/**
 * A first-in, first-out queue of byte items between any number of threads. Make one with a capacity, post its
 * `buffer` to the other threads, and make one there from that buffer. Items are copied in and out.
 *
 * Push, pop and peek each have three forms: one returns a promise, `Sync` blocks the thread (which a page's main
 * thread may not do), and `try` does not wait. The callbacks in the options serve only this object's calls.
 */
export class SharedDataQueue {
  /** The queue's memory, to post to other threads. */
  readonly buffer: SharedArrayBuffer;
  readonly #options: DataQueueOptions;
  /** Counts changes of `flushing`, and is odd while flushing, so that a sleeper notices even a brief one. */
  readonly #epoch: Int32Array;
  readonly #mutex: Mutex;
  readonly #pushes: SharedEnd;
  readonly #pops: SharedEnd;
  readonly #ring: SharedRing;

  /** @param memory - A capacity in bytes, up to 2^30, for a new queue, or the `buffer` of an existing one. */
  constructor(memory: number | SharedArrayBuffer, options: DataQueueOptions = {}) {
    this.buffer = typeof memory === "number" ? allocate(memory) : checkMemory(memory);
    this.#options = options;
    this.#epoch = new Int32Array(this.buffer, EPOCH, 1);
    this.#mutex = new Mutex(this.buffer, LOCK);
    this.#pushes = new SharedEnd(this.buffer, NOT_FULL);
    this.#pops = new SharedEnd(this.buffer, NOT_EMPTY);
    this.#ring = new SharedRing(this.buffer, RING);
  }

  /** The size of the largest item. Each item takes its size rounded up to 16, and each after the first 16 more. */
  get capacity(): number {
    return this.#ring.capacity;
  }

  /** The number of items, visible or not. */
  get length(): number {
    return this.#locked(() => this.#ring.length);
  }

  /** How much the queue holds now. */
  get level(): DataQueueLevel {
    return this.#locked(() => this.#ring.level);
  }

  /** Whether there are no items, visible or not. */
  get isEmpty(): boolean {
    return this.length === 0;
  }

  /** Whether a push of even one byte would wait. */
  get isFull(): boolean {
    return this.#locked(() => !this.#admits(1));
  }

  /** While true, every push, pop and peek on every thread fails at once. Setting it releases those that wait, and keeps the items. */
  get flushing(): boolean {
    return (Atomics.load(this.#epoch, 0) & 1) === 1;
  }

  set flushing(flushing: boolean) {
    this.#locked(() => flushing !== this.flushing && Atomics.add(this.#epoch, 0, 1));
    this.#pushes.signal();
    this.#pops.signal();
  }

  /** Adds an item once there is room. Gives false when flushing. Leave the bytes as they are until then. */
  async push(item: Uint8Array, options?: SharedItemOptions & WaitOptions): Promise<boolean> {
    options?.signal?.throwIfAborted();
    const epoch = this.#epoch[0]!;
    this.#check(item, options);
    const result = this.#pushes.isIdle ? this.#add(item, options, epoch) : null;
    if (result !== null) return result;
    this.#options.onFull?.();
    return this.#pushes.enqueue(() => this.#add(item, options, epoch), options?.signal);
  }

  /** Blocks until there is room, and adds an item. Gives false when flushing or out of time. */
  pushSync(item: Uint8Array, options?: SharedItemOptions & BlockOptions): boolean {
    const epoch = this.#epoch[0]!;
    this.#check(item, options);
    return this.#add(item, options, epoch) ?? this.#blockPush(item, options, epoch);
  }

  /** Adds an item if that needs no wait. Gives false when full or flushing. */
  tryPush(item: Uint8Array, options?: SharedItemOptions): boolean {
    this.#check(item, options);
    return this.#pushes.isIdle && (this.#add(item, options, this.#epoch[0]!) ?? false);
  }

  /** Adds an item whatever the `isFull` option says. Gives false when flushing, or when the memory has no room. */
  pushForce(item: Uint8Array, options?: SharedItemOptions): boolean {
    this.#check(item, options);
    return this.#add(item, options, this.#epoch[0]!, true) ?? false;
  }

  /** Removes the first item once there is one. Gives `undefined` when flushing. */
  pop(options?: SharedReadOptions & WaitOptions): Promise<Uint8Array | undefined> {
    return this.#awaitItem(true, options);
  }

  /** Blocks until there is an item, and removes it. Gives `undefined` when flushing or out of time. */
  popSync(options?: SharedReadOptions & BlockOptions): Uint8Array | undefined {
    const epoch = this.#epoch[0]!;
    const item = this.#take(true, epoch, options?.into);
    return item === null ? this.#blockTake(true, epoch, options) : item;
  }

  /** Removes the first item. Gives `undefined` when empty or flushing. */
  tryPop(options?: SharedReadOptions): Uint8Array | undefined {
    return this.#pops.isIdle ? (this.#take(true, this.#epoch[0]!, options?.into) ?? undefined) : undefined;
  }

  /** Like `pop`, but leaves the item in the queue. */
  peek(options?: SharedReadOptions & WaitOptions): Promise<Uint8Array | undefined> {
    return this.#awaitItem(false, options);
  }

  /** Like `popSync`, but leaves the item in the queue. */
  peekSync(options?: SharedReadOptions & BlockOptions): Uint8Array | undefined {
    const epoch = this.#epoch[0]!;
    const item = this.#take(false, epoch, options?.into);
    return item === null ? this.#blockTake(false, epoch, options) : item;
  }

  /** Like `tryPop`, but leaves the item in the queue. */
  tryPeek(options?: SharedReadOptions): Uint8Array | undefined {
    return this.#take(false, this.#epoch[0]!, options?.into) ?? undefined;
  }

  /** Discards the first item of the kind that `isKind` accepts, which must not use the queue. Returns whether there was one. */
  dropHead(isKind: (item: Uint8Array) => boolean = () => true): boolean {
    const dropped = this.#locked(() => {
      const at = this.#ring.find(isKind);
      if (at >= 0) this.#ring.remove(at);
      return at >= 0;
    });
    this.#pushes.signal();
    return dropped;
  }

  /** Discards every item, which lets waiting pushes in. To turn those away, set `flushing` first. */
  flush(): void {
    this.#locked(() => this.#ring.clear());
    this.#pushes.signal();
  }

  /** Makes waiting pushes on every thread ask their `isFull` again. */
  limitsChanged(): void {
    // Taking the lock lets a push that has just read the old limits arm itself first.
    this.#locked(() => this.#pushes.signal());
  }

  #locked<T>(action: () => T): T {
    this.#mutex.lock();
    try {
      return action();
    } finally {
      this.#mutex.unlock();
    }
  }

  #check(item: Uint8Array, options: SharedItemOptions | undefined): void {
    if (item?.BYTES_PER_ELEMENT !== 1) throw new TypeError("An item of a SharedDataQueue must be a Uint8Array");
    if (item.length > this.#ring.capacity) {
      throw new RangeError(`An item of ${item.length} bytes cannot fit in a queue of capacity ${this.capacity}`);
    }
    if (options?.duration !== undefined) checkDuration(options.duration);
  }

  #admits(size: number): boolean {
    return this.#ring.fits(size) && !this.#options.isFull?.(this.#ring.level);
  }

  #flushedSince(epoch: number): boolean {
    return (epoch & 1) === 1 || this.#epoch[0] !== epoch;
  }

  // #add and #take lock by hand, and their callers keep closures out of line, so that an item costs no closure.
  #add(item: Uint8Array, options: SharedItemOptions | undefined, epoch: number, force = false): boolean | null {
    this.#mutex.lock();
    try {
      if (this.#flushedSince(epoch)) return false;
      if (!(force ? this.#ring.fits(item.length) : this.#admits(item.length))) return this.#pushes.arm();
      this.#ring.add(item, options?.duration ?? 0, options?.visible ?? true);
    } finally {
      this.#mutex.unlock();
    }
    this.#pops.signal();
    return true;
  }

  #take(remove: boolean, epoch: number, into: Uint8Array | undefined): Uint8Array | undefined | null {
    const ring = this.#ring;
    let item: Uint8Array;
    this.#mutex.lock();
    try {
      if (this.#flushedSince(epoch)) return undefined;
      if (ring.length === 0) return this.#pops.arm();
      item = ring.read(ring.head, into);
      if (remove) ring.remove(ring.head);
    } finally {
      this.#mutex.unlock();
    }
    if (remove) this.#pushes.signal();
    return item;
  }

  #blockPush(item: Uint8Array, options: (SharedItemOptions & BlockOptions) | undefined, epoch: number): boolean {
    this.#options.onFull?.();
    return this.#pushes.block(() => this.#add(item, options, epoch), options?.timeout) ?? false;
  }

  #blockTake(remove: boolean, epoch: number, options?: SharedReadOptions & BlockOptions): Uint8Array | undefined {
    this.#options.onEmpty?.();
    return this.#pops.block(() => this.#take(remove, epoch, options?.into), options?.timeout) ?? undefined;
  }

  async #awaitItem(remove: boolean, options?: SharedReadOptions & WaitOptions): Promise<Uint8Array | undefined> {
    options?.signal?.throwIfAborted();
    const epoch = this.#epoch[0]!;
    const item = this.#pops.isIdle ? this.#take(remove, epoch, options?.into) : null;
    return item === null ? this.#enqueueTake(remove, epoch, options) : item;
  }

  #enqueueTake(
    remove: boolean,
    epoch: number,
    options?: SharedReadOptions & WaitOptions,
  ): Promise<Uint8Array | undefined> {
    this.#options.onEmpty?.();
    return this.#pops.enqueue(() => this.#take(remove, epoch, options?.into), options?.signal);
  }
}
