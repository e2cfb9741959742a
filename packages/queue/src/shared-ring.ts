import type { DataQueueLevel } from "./options.js";

// The ring's state, as indexes of 32-bit words. The total duration is a double in words 6 and 7.
const HEAD = 0;
const USED = 1;
const LENGTH = 2;
const VISIBLE = 3;
const BYTES = 4;
const TIME = 3;
const STATE_SIZE = 32;

/** A record is its size, its status and its duration, then its bytes, padded so that no header wraps around. */
const HEADER_SIZE = 16;
const INVISIBLE = 0;
const SHOWN = 1;
const DROPPED = 2;

/** Up to this size a loop copies faster than making a view for `set`. */
const SMALL = 32;

function recordSize(size: number): number {
  return HEADER_SIZE + ((size + 15) & ~15);
}

/** Byte items in a ring of shared memory. The caller holds the lock. An item is known by its record's offset. */
export class SharedRing {
  /** The size of the largest item. */
  readonly capacity: number;
  readonly #state: Int32Array;
  readonly #totals: Float64Array;
  readonly #bytes: Uint8Array;
  readonly #words: Int32Array;
  readonly #doubles: Float64Array;
  readonly #size: number;

  /** The memory that a ring needs. */
  static sizeFor(capacity: number): number {
    return STATE_SIZE + recordSize(capacity);
  }

  constructor(buffer: SharedArrayBuffer, offset: number) {
    this.#state = new Int32Array(buffer, offset, STATE_SIZE / 4);
    this.#totals = new Float64Array(buffer, offset, STATE_SIZE / 8);
    this.#bytes = new Uint8Array(buffer, offset + STATE_SIZE);
    this.#words = new Int32Array(buffer, offset + STATE_SIZE);
    this.#doubles = new Float64Array(buffer, offset + STATE_SIZE);
    this.#size = this.#bytes.length;
    this.capacity = this.#size - HEADER_SIZE;
  }

  get length(): number {
    return this.#state[LENGTH]!;
  }

  get level(): DataQueueLevel {
    return { visible: this.#state[VISIBLE]!, bytes: this.#state[BYTES]!, time: this.#totals[TIME]! };
  }

  /** The first item, if there is any. */
  get head(): number {
    return this.#state[HEAD]!;
  }

  fits(size: number): boolean {
    return recordSize(size) <= this.#size - this.#state[USED]!;
  }

  /** Adds an item that fits. */
  add(item: Uint8Array, duration: number, visible: boolean): void {
    const state = this.#state;
    const bytes = this.#bytes;
    const size = item.length;
    const at = this.#wrap(state[HEAD]! + state[USED]!);
    const start = at + HEADER_SIZE;
    const room = this.#size - start;
    if (size > room) {
      bytes.set(item.subarray(0, room), start);
      bytes.set(item.subarray(room));
    } else bytes.set(item, start);
    this.#words[at >> 2] = size;
    this.#words[(at >> 2) + 1] = visible ? SHOWN : INVISIBLE;
    this.#doubles[(at >> 3) + 1] = duration;
    state[USED]! += recordSize(size);
    this.#count(at, 1);
  }

  /** Copies an item to the start of `into`, or to a new array. */
  read(at: number, into?: Uint8Array): Uint8Array {
    const bytes = this.#bytes;
    const size = this.#words[at >> 2]!;
    const start = at + HEADER_SIZE;
    const room = this.#size - start;
    if (into && into.length < size) throw new RangeError(`An item of ${size} bytes cannot fit into ${into.length}`);
    const item = !into ? new Uint8Array(size) : into.length === size ? into : into.subarray(0, size);
    if (size > room) {
      item.set(bytes.subarray(start));
      item.set(bytes.subarray(0, size - room), room);
    } else if (size > SMALL) item.set(bytes.subarray(start, start + size));
    else for (let i = 0; i < size; i++) item[i] = bytes[start + i]!;
    return item;
  }

  /** Removes an item. One behind the head keeps its room until the head has passed it. */
  remove(at: number): void {
    const state = this.#state;
    this.#count(at, -1);
    this.#words[(at >> 2) + 1] = DROPPED;
    while (state[USED]! > 0 && this.#isDropped(state[HEAD]!)) {
      const size = recordSize(this.#words[state[HEAD]! >> 2]!);
      state[HEAD] = this.#wrap(state[HEAD]! + size);
      state[USED]! -= size;
    }
    if (state[LENGTH] === 0) this.#totals[TIME] = 0;
  }

  /** The first item that passes a test, or -1. */
  find(test: (item: Uint8Array) => boolean): number {
    for (let passed = 0; passed < this.#state[USED]!; ) {
      const at = this.#wrap(this.head + passed);
      if (!this.#isDropped(at) && test(this.read(at))) return at;
      passed += recordSize(this.#words[at >> 2]!);
    }
    return -1;
  }

  clear(): void {
    this.#state.fill(0);
  }

  #wrap(offset: number): number {
    return offset < this.#size ? offset : offset - this.#size;
  }

  #isDropped(at: number): boolean {
    return this.#words[(at >> 2) + 1] === DROPPED;
  }

  #count(at: number, sign: 1 | -1): void {
    const state = this.#state;
    state[LENGTH]! += sign;
    state[BYTES]! += sign * this.#words[at >> 2]!;
    if (this.#words[(at >> 2) + 1] === SHOWN) state[VISIBLE]! += sign;
    this.#totals[TIME]! += sign * this.#doubles[(at >> 3) + 1]!;
  }
}
