import { decodeTagText } from "@sdk/codecs";

/** The longest element header: a 4-byte ID and an 8-byte size. */
export const MAX_HEADER = 12;

/** The length of the variable-size integer that starts with this byte. Over 8 means that there is none. */
export const vintLength = (first: number): number => Math.clz32(first) - 23;

/** The value of a variable-size integer of a known length. */
export function vintAt(data: Uint8Array, offset: number, length: number): number {
  let value = data[offset]! & (0xff >> length);
  for (let i = 1; i < length; i++) value = value * 256 + data[offset + i]!;
  return value;
}

/** A big-endian unsigned integer. Past 53 bits it is rounded. */
export function unsigned(data: Uint8Array): number {
  let value = 0;
  for (let i = 0; i < data.length && i < 8; i++) value = value * 256 + data[i]!;
  return value;
}

/** A big-endian integer in two's complement. */
export function signed(data: Uint8Array): number {
  let value = ((data[0] ?? 0) << 24) >> 24;
  for (let i = 1; i < data.length && i < 8; i++) value = value * 256 + data[i]!;
  return value;
}

/** An element's ID and size. One object is used again and again, so that a block costs no garbage. */
export class ElementHeader {
  id = 0;
  /** Infinity when it is unknown. */
  size = 0;
  /** The length of the header itself. */
  length = 0;

  /** Reads the header at `offset`. "short" means that the data ends within it. */
  parse(data: Uint8Array, offset: number): "ok" | "short" | "invalid" {
    if (offset >= data.length) return "short";
    const idLength = vintLength(data[offset]!);
    if (idLength > 4) return "invalid";
    const sizeAt = offset + idLength;
    if (sizeAt >= data.length) return "short";
    const sizeLength = vintLength(data[sizeAt]!);
    if (sizeLength > 8) return "invalid";
    if (sizeAt + sizeLength > data.length) return "short";
    let id = 0;
    for (let at = offset; at < sizeAt; at++) id = (id << 8) | data[at]!;
    let unknown = (data[sizeAt]! | (0xff00 >> sizeLength)) & 0xff;
    for (let i = 1; i < sizeLength; i++) unknown &= data[sizeAt + i]!;
    this.id = id;
    this.length = idLength + sizeLength;
    this.size = unknown === 0xff ? Infinity : vintAt(data, sizeAt, sizeLength);
    // No file comes near this, and sums of such sizes would not be exact.
    return this.size > 2 ** 50 && this.size !== Infinity ? "invalid" : "ok";
  }
}

const NOTHING: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

/** The content of a master element, held in memory. Its children are those before any damage. */
export class Master {
  readonly data: Uint8Array;

  constructor(data: Uint8Array = NOTHING) {
    this.data = data;
  }

  /** Whether its children fill it exactly. */
  get isWhole(): boolean {
    return this.each(() => false) === this.data.length;
  }

  /** Calls `visit` with each child's ID and extent until it returns true. Returns the offset reached. */
  each(visit: (id: number, start: number, end: number) => boolean): number {
    const header = new ElementHeader();
    let at = 0;
    while (header.parse(this.data, at) === "ok" && at + header.length + header.size <= this.data.length) {
      const start = at + header.length;
      at = start + header.size;
      if (visit(header.id, start, at)) break;
    }
    return at;
  }

  /** Calls `visit` with each child that has this ID. */
  forEach(id: number, visit: (child: Master) => void): void {
    this.each((found, start, end) => {
      if (found === id) visit(new Master(this.data.subarray(start, end)));
      return false;
    });
  }

  bytes(id: number): Uint8Array | undefined {
    let content: Uint8Array | undefined;
    this.each((found, start, end) => {
      if (found === id) content = this.data.subarray(start, end);
      return found === id;
    });
    return content;
  }

  /** A missing child reads as an empty one. */
  child(id: number): Master {
    return new Master(this.bytes(id));
  }

  /** An empty element stands for its default, so it reads as a missing one. */
  uint(id: number): number | undefined {
    const data = this.bytes(id);
    return data?.length ? unsigned(data) : undefined;
  }

  float(id: number): number | undefined {
    const data = this.bytes(id);
    if (data?.length !== 4 && data?.length !== 8) return undefined;
    const view = new DataView(data.buffer, data.byteOffset, data.length);
    const value = data.length === 4 ? view.getFloat32(0) : view.getFloat64(0);
    return Number.isFinite(value) ? value : undefined;
  }

  text(id: number): string | undefined {
    const data = this.bytes(id);
    return (data && decodeTagText(data)) || undefined;
  }
}
