/** Something open that bytes are read from. */
export interface Input {
  /** Up to about `length` bytes, or undefined at the end. Only an input with a `size` heeds `offset`. */
  read(
    offset: number,
    length: number,
    signal: AbortSignal,
    into?: Uint8Array,
  ): Uint8Array | undefined | Promise<Uint8Array | undefined>;
  /** The length now, for an input that can be read at any offset. */
  size?(): number;
  close(): void | Promise<void>;
}
