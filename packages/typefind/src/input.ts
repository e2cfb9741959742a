import type { Source } from "./source.js";
import type { TypefindInput } from "./typefinder.js";

/** Unwinds a typefinder that has to wait. Not an Error, as a stack trace would cost more than the search. */
const INTERRUPTION = { message: "The bytes have not been read yet; the typefinder will be called again" };

/** The content of a source from `start` on, as typefinders see it. */
export class Input implements TypefindInput {
  readonly size: number | undefined;
  readonly start: number;
  /** The range that has to be fetched. Noted here, so that a typefinder that catches the interruption does no harm. */
  missing: [start: number, end: number] | undefined;
  readonly #source: Source;
  readonly #budget: number;
  #left: number;

  constructor(source: Source, start: number, budget: number) {
    this.size = source.size === undefined ? undefined : Math.max(0, source.size - start);
    this.start = start;
    this.#source = source;
    this.#budget = budget;
    this.#left = budget;
  }

  /** Gives the next typefinder, or the next attempt, a whole budget. */
  renew(): void {
    this.#left = this.#budget;
    this.missing = undefined;
  }

  peek(offset: number, length: number): Uint8Array {
    if (!Number.isInteger(offset) || !(length >= 0)) throw new RangeError(`Cannot peek ${length} bytes at ${offset}`);
    const from = offset < 0 ? (this.size ?? 0) + offset : offset;
    // A stream has to be held in memory up to the furthest peek.
    const room = from < 0 ? 0 : this.size === undefined ? this.#budget - from : Infinity;
    const start = this.start + from;
    const end = start + Math.floor(Math.min(length, this.#left, room));
    const bytes = this.#source.view(start, end);
    if (!bytes) {
      this.missing ??= [start, end];
      throw INTERRUPTION;
    }
    this.#left -= bytes.length;
    return bytes;
  }
}
