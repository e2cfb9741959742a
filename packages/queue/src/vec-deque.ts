import { checkInteger, powerOfTwo } from "./sizes.js";

/** Settings of a {@link VecDeque}. */
export interface VecDequeOptions<T> {
  /** Items to make room for at the start, up to 2^24. The deque grows as needed. */
  capacity?: number | undefined;
  /** Called by `clear` for each item that it discards, head first. Items that are popped or dropped go to the caller instead. */
  onClear?: ((item: T) => void) | undefined;
}

function slots<T>(count: number): (T | undefined)[] {
  // oxlint-disable-next-line unicorn/no-new-array -- the argument is a length
  return new Array<T | undefined>(count);
}

/** A double-ended queue on a ring that grows. Indexes count from the head. Reads that find no item give `undefined`. */
export class VecDeque<T> implements Iterable<T> {
  /** See {@link VecDequeOptions.onClear}. */
  onClear: ((item: T) => void) | undefined;
  // The size of the ring is a power of two, and its unused slots read as undefined.
  #ring: (T | undefined)[];
  #mask = 0;
  #head = 0;
  #length = 0;
  readonly #initial: number;

  constructor({ capacity = 8, onClear }: VecDequeOptions<T> = {}) {
    this.#initial = powerOfTwo(checkInteger("capacity", capacity, 0, 1 << 24) || 1);
    this.#ring = slots(this.#initial);
    this.#mask = this.#initial - 1;
    this.onClear = onClear;
  }

  /** A deque of these items, the first at the head. */
  static from<T>(items: Iterable<T>, options?: VecDequeOptions<T>): VecDeque<T> {
    const deque = new VecDeque(options);
    for (const item of items) deque.pushTail(item);
    return deque;
  }

  /** The number of items. */
  get length(): number {
    return this.#length;
  }

  /** Whether there are no items. */
  get isEmpty(): boolean {
    return this.#length === 0;
  }

  /** Adds an item after the last. */
  pushTail(item: T): void {
    if (this.#length > this.#mask) this.#grow();
    this.#ring[(this.#head + this.#length++) & this.#mask] = item;
  }

  /** Adds an item before the first. */
  pushHead(item: T): void {
    if (this.#length > this.#mask) this.#grow();
    this.#head = (this.#head - 1) & this.#mask;
    this.#ring[this.#head] = item;
    this.#length++;
  }

  /** Adds an item to a sorted deque, after any that compare equal to it. */
  pushSorted(item: T, compare: (a: T, b: T) => number): void {
    let low = 0;
    for (let high = this.#length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (compare(this.peekNth(middle) as T, item) > 0) high = middle;
      else low = middle + 1;
    }
    if (low < this.#length >> 1) {
      this.pushHead(item);
      this.#move(0, low);
    } else {
      this.pushTail(item);
      this.#move(this.#length - 1, low);
    }
  }

  /** Removes and returns the first item. */
  popHead(): T | undefined {
    if (this.#length === 0) return undefined;
    const head = this.#head;
    const item = this.#ring[head];
    this.#ring[head] = undefined;
    this.#head = (head + 1) & this.#mask;
    this.#length--;
    return item;
  }

  /** Removes and returns the last item. */
  popTail(): T | undefined {
    if (this.#length === 0) return undefined;
    const slot = (this.#head + --this.#length) & this.#mask;
    const item = this.#ring[slot];
    this.#ring[slot] = undefined;
    return item;
  }

  /** The first item. */
  peekHead(): T | undefined {
    return this.#ring[this.#head];
  }

  /** The last item. */
  peekTail(): T | undefined {
    return this.#ring[(this.#head + this.#length - 1) & this.#mask];
  }

  /** The item at an index. */
  peekNth(index: number): T | undefined {
    return this.#holds(index) ? this.#ring[(this.#head + index) & this.#mask] : undefined;
  }

  /** Removes and returns the item at an index. */
  dropNth(index: number): T | undefined {
    if (!this.#holds(index)) return undefined;
    const nearHead = index < this.#length >> 1;
    this.#move(index, nearHead ? 0 : this.#length - 1);
    return nearHead ? this.popHead() : this.popTail();
  }

  /** The index of the first item that passes a test, or -1. */
  findIndex(test: (item: T, index: number) => boolean): number {
    for (let i = 0; i < this.#length; i++) if (test(this.peekNth(i) as T, i)) return i;
    return -1;
  }

  /** The first item that passes a test. */
  find(test: (item: T, index: number) => boolean): T | undefined {
    return this.peekNth(this.findIndex(test));
  }

  /** The index of the first item that is `===` to this one, or -1. */
  indexOf(item: T): number {
    return this.findIndex((other) => other === item);
  }

  /** Sorts the items, keeping equal ones in order. If `compare` throws, nothing changes. */
  sort(compare: (a: T, b: T) => number): void {
    const sorted = this.toArray().sort(compare);
    for (let i = 0; i < sorted.length; i++) this.#ring[(this.#head + i) & this.#mask] = sorted[i];
  }

  /** Removes every item and gives back the memory that the deque grew into, then calls `onClear` for each. */
  clear(): void {
    const { onClear } = this;
    const items = onClear ? this.toArray() : [];
    this.#ring = slots(this.#initial);
    this.#mask = this.#initial - 1;
    this.#head = this.#length = 0;
    for (const item of items) onClear?.(item);
  }

  /** The items from head to tail, in a new array. */
  toArray(): T[] {
    const items: T[] = [];
    for (let i = 0; i < this.#length; i++) items.push(this.peekNth(i) as T);
    return items;
  }

  /** Goes from head to tail. */
  *[Symbol.iterator](): IterableIterator<T> {
    for (let i = 0; i < this.#length; i++) yield this.peekNth(i) as T;
  }

  #holds(index: number): boolean {
    return index >>> 0 === index && index < this.#length;
  }

  /** Moves one item to another index, and those in between by one place. */
  #move(from: number, to: number): void {
    const ring = this.#ring;
    const step = from < to ? 1 : -1;
    let slot = (this.#head + from) & this.#mask;
    const item = ring[slot];
    for (let i = from; i !== to; i += step) {
      const next = (slot + step) & this.#mask;
      ring[slot] = ring[next];
      slot = next;
    }
    ring[slot] = item;
  }

  /** Doubles a full ring. The items that had wrapped around move up to follow the others. */
  #grow(): void {
    const ring = this.#ring;
    const size = ring.length;
    ring.length = size * 2;
    for (let i = 0; i < this.#head; i++) {
      ring[size + i] = ring[i];
      ring[i] = undefined;
    }
    this.#mask = size * 2 - 1;
  }
}
