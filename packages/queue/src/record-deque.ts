import { checkInteger } from "./sizes.js";
import type { VecDequeOptions } from "./vec-deque.js";

/**
 * A double-ended queue of byte records of one size, packed in a single block with no object per record.
 * Pushes copy a record in, and pops and drops copy it out. Peeks, iteration and callbacks give views, which hold
 * until the deque next changes. Reads that find no record give `undefined`.
 */
export class RecordDeque implements Iterable<Uint8Array> {
  /** The size of each record in bytes. */
  readonly recordSize: number;
  /** Called by `clear` for each record that it discards, head first. */
  onClear: ((record: Uint8Array) => void) | undefined;
  readonly #initial: number;
  #bytes: Uint8Array;
  #capacity: number;
  #head = 0;
  #length = 0;

  constructor(recordSize: number, { capacity = 8, onClear }: VecDequeOptions<Uint8Array> = {}) {
    this.recordSize = checkInteger("recordSize", recordSize, 1, 1 << 24);
    this.#capacity = this.#initial = checkInteger("capacity", capacity, 0, 1 << 24) || 1;
    this.#bytes = new Uint8Array(this.#capacity * recordSize);
    this.onClear = onClear;
  }

  /** The number of records. */
  get length(): number {
    return this.#length;
  }

  /** Whether there are no records. */
  get isEmpty(): boolean {
    return this.#length === 0;
  }

  /** Adds a record after the last. */
  pushTail(record: Uint8Array): void {
    this.#insert(this.#length, this.#checked(record));
  }

  /** Adds a record before the first. */
  pushHead(record: Uint8Array): void {
    this.#insert(0, this.#checked(record));
  }

  /** Adds a record to a sorted deque, after any that compare equal to it. */
  pushSorted(record: Uint8Array, compare: (a: Uint8Array, b: Uint8Array) => number): void {
    // A copy, as the record may be a view of one that is about to move.
    const copy = new Uint8Array(this.#checked(record));
    let index = this.#length;
    while (index > 0 && compare(this.#view(index - 1), copy) > 0) index--;
    this.#insert(index, copy);
  }

  /** Removes the first record, and copies it to `target` or to a new array. */
  popHead(target?: Uint8Array): Uint8Array | undefined {
    return this.dropNth(0, target);
  }

  /** Removes the last record, and copies it to `target` or to a new array. */
  popTail(target?: Uint8Array): Uint8Array | undefined {
    return this.dropNth(this.#length - 1, target);
  }

  /** Removes the record at an index, and copies it to `target` or to a new array. */
  dropNth(index: number, target?: Uint8Array): Uint8Array | undefined {
    if (target) this.#checked(target);
    const record = this.peekNth(index);
    if (!record) return undefined;
    const copy = target ?? new Uint8Array(this.recordSize);
    copy.set(record);
    if (index === 0) this.#head = (this.#head + 1) % this.#capacity;
    else for (let i = index + 1; i < this.#length; i++) this.#copy(i, i - 1);
    this.#length--;
    return copy;
  }

  /** A view of the first record. */
  peekHead(): Uint8Array | undefined {
    return this.peekNth(0);
  }

  /** A view of the last record. */
  peekTail(): Uint8Array | undefined {
    return this.peekNth(this.#length - 1);
  }

  /** A view of the record at an index. */
  peekNth(index: number): Uint8Array | undefined {
    return Number.isInteger(index) && index >= 0 && index < this.#length ? this.#view(index) : undefined;
  }

  /** The index of the first record that passes a test, or -1. */
  findIndex(test: (record: Uint8Array, index: number) => boolean): number {
    let index = 0;
    while (index < this.#length && !test(this.#view(index), index)) index++;
    return index < this.#length ? index : -1;
  }

  /** A view of the first record that passes a test. */
  find(test: (record: Uint8Array, index: number) => boolean): Uint8Array | undefined {
    return this.peekNth(this.findIndex(test));
  }

  /** The index of the first record with the same bytes, or -1. */
  indexOf(record: Uint8Array): number {
    this.#checked(record);
    return this.findIndex((other) => other.every((byte, i) => byte === record[i]));
  }

  /** Sorts the records, keeping equal ones in order. If `compare` throws, nothing changes. */
  sort(compare: (a: Uint8Array, b: Uint8Array) => number): void {
    const sorted = [...this].sort(compare);
    this.#reallocate(this.#capacity);
    for (const [index, record] of sorted.entries()) this.#bytes.set(record, index * this.recordSize);
  }

  /** Removes every record and gives back the memory that the deque grew into, then calls `onClear` for each. */
  clear(): void {
    const records = this.onClear ? [...this] : [];
    this.#reallocate(this.#initial);
    this.#length = 0;
    for (const record of records) this.onClear?.(record);
  }

  /** Gives views from head to tail. */
  *[Symbol.iterator](): IterableIterator<Uint8Array> {
    for (let index = 0; index < this.#length; index++) yield this.#view(index);
  }

  #checked(record: Uint8Array): Uint8Array {
    if (record.length === this.recordSize && record.byteLength === this.recordSize) return record;
    throw new RangeError(`A record must be a Uint8Array of ${this.recordSize} bytes, not ${record.byteLength}`);
  }

  #offset(index: number): number {
    return ((this.#head + index) % this.#capacity) * this.recordSize;
  }

  #view(index: number): Uint8Array {
    const start = this.#offset(index);
    return this.#bytes.subarray(start, start + this.recordSize);
  }

  #copy(from: number, to: number): void {
    const start = this.#offset(from);
    this.#bytes.copyWithin(this.#offset(to), start, start + this.recordSize);
  }

  #insert(index: number, record: Uint8Array): void {
    if (this.#length === this.#capacity) {
      const old = this.#bytes;
      const split = this.#offset(0);
      this.#reallocate(this.#capacity * 2);
      this.#bytes.set(old.subarray(split));
      this.#bytes.set(old.subarray(0, split), old.length - split);
    }
    if (index === 0) this.#head = (this.#head || this.#capacity) - 1;
    else for (let i = this.#length; i > index; i--) this.#copy(i - 1, i);
    this.#bytes.set(record, this.#offset(index));
    this.#length++;
  }

  #reallocate(capacity: number): void {
    this.#bytes = new Uint8Array(capacity * this.recordSize);
    this.#capacity = capacity;
    this.#head = 0;
  }
}
