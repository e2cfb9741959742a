import { type ByteSource, ByteWriter } from "@sdk/bytes";
import { resolveIndex } from "./indexing.js";

/** Builds a run of bytes by appending. A call that fails throws a `BoundsError` and changes nothing. */
export class BytesWriter {
  /** @internal Its cursor is at its end between calls. */
  readonly store: ByteWriter = new ByteWriter();

  /** The number of bytes. */
  get length(): number {
    return this.store.size;
  }

  /** Appends one byte. */
  append(byte: number): void {
    this.store.putUint8(byte);
  }

  /** Appends a run of bytes. */
  write(data: ByteSource): void {
    this.store.putData(data);
  }

  /** Drops everything past `size` bytes. */
  truncate(size: number): void {
    this.store.truncate(size);
  }

  /** Gives the byte at an index, which counts from the end when negative. */
  get(index: number): number {
    const store = this.store;
    store.pos = resolveIndex(index, store.size);
    const byte = store.peekUint8();
    store.pos = store.size;
    return byte;
  }

  /** Replaces the byte at an index, which counts from the end when negative. */
  set(index: number, byte: number): void {
    const store = this.store;
    store.pos = resolveIndex(index, store.size);
    try {
      store.putUint8(byte);
    } finally {
      store.pos = store.size;
    }
  }

  /** Gives a copy of the contents. */
  getValue(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.store.data);
  }
}
