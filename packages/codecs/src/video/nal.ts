import { BitReader } from "@sdk/bits";
import { findStartCode } from "@sdk/bytes";
import { CodecError, check } from "../error.js";

/** Views of the NAL units in Annex B data, without start codes or trailing zeros. */
export function parseAnnexB(data: Uint8Array): Uint8Array[] {
  const units: Uint8Array[] = [];
  for (let code = findStartCode(data); code >= 0; ) {
    const start = code + 3;
    code = findStartCode(data, start);
    let end = code < 0 ? data.length : code;
    while (end > start && data[end - 1] === 0) end--;
    if (end > start) units.push(data.subarray(start, end));
  }
  return units;
}

function lengthAt(data: Uint8Array, at: number, lengthSize: number): number {
  let length = 0;
  for (let i = 0; i < lengthSize; i++) length = length * 256 + data[at + i]!;
  return length;
}

/** Views of the NAL units in length-prefixed data. Empty units are left out. */
export function parseLengthPrefixed(data: Uint8Array, lengthSize = 4): Uint8Array[] {
  check(lengthSize >= 1, "A NAL unit's length takes at least one byte");
  const units: Uint8Array[] = [];
  for (let at = 0; at + lengthSize <= data.length; ) {
    const length = lengthAt(data, at, lengthSize);
    at += lengthSize + length;
    check(at <= data.length, "A NAL unit is longer than its packet");
    if (length > 0) units.push(data.subarray(at - length, at));
  }
  return units;
}

function join(units: readonly Uint8Array[], prefixSize: number, prefix?: number): Uint8Array {
  const data = new Uint8Array(units.reduce((sum, unit) => sum + prefixSize + unit.length, 0));
  let at = 0;
  for (const unit of units) {
    const value = prefix ?? unit.length;
    if (value >= 256 ** prefixSize) {
      throw new CodecError("limit", `A NAL unit of ${value} bytes does not fit a ${prefixSize}-byte length`);
    }
    for (let shift = 8 * prefixSize - 8; shift >= 0; shift -= 8) data[at++] = value >>> shift;
    data.set(unit, at);
    at += unit.length;
  }
  return data;
}

/** Joins NAL units with 4-byte start codes. */
export function buildAnnexB(units: readonly Uint8Array[]): Uint8Array {
  return join(units, 4, 1);
}

/** Joins NAL units, each after its length. */
export function buildLengthPrefixed(units: readonly Uint8Array[], lengthSize = 4): Uint8Array {
  return join(units, lengthSize);
}

/** The first answer of `judge`, which is given the offset of each NAL unit. A `lengthSize` of 0 means Annex B. */
export function judgeUnits(
  data: Uint8Array,
  lengthSize: number,
  judge: (offset: number) => boolean | undefined,
): boolean {
  for (let at = 0; at < data.length; ) {
    const prefix = lengthSize ? at : findStartCode(data, at);
    const start = prefix + (lengthSize || 3);
    if (prefix < 0 || start >= data.length) break;
    at = lengthSize ? start + lengthAt(data, prefix, lengthSize) : start;
    const verdict = lengthSize && at === start ? undefined : judge(start);
    if (verdict !== undefined) return verdict;
  }
  return false;
}

/** Takes the 3 out of each 00 00 03. Data with none is returned as it is. */
export function removeEmulationPrevention(data: Uint8Array): Uint8Array {
  let out: Uint8Array | undefined;
  let size = 0;
  let from = 0;
  for (let i = data.indexOf(3, 2); i >= 0; i = data.indexOf(3, i + 1)) {
    if (data[i - 1] !== 0 || data[i - 2] !== 0) continue;
    out ??= new Uint8Array(data.length);
    while (from < i) out[size++] = data[from++]!;
    from++;
  }
  out?.set(data.subarray(from), size);
  return out ? out.subarray(0, size + data.length - from) : data;
}

/** Escapes data so that it holds no start code. */
export function addEmulationPrevention(data: Uint8Array): Uint8Array {
  const out = new Uint8Array(data.length + (data.length >> 1) + 1);
  let size = 0;
  let zeros = 0;
  for (const byte of data) {
    if (zeros === 2 && byte <= 3) {
      out[size++] = 3;
      zeros = 0;
    }
    out[size++] = byte;
    zeros = byte === 0 ? zeros + 1 : 0;
  }
  if (zeros === 2) out[size++] = 3;
  return out.subarray(0, size);
}

/** A reader of a NAL unit's payload, up to byte `end` of the unit. */
export function payloadBits(unit: Uint8Array, headerSize: number, end = 65536): BitReader {
  return new BitReader(removeEmulationPrevention(unit.subarray(headerSize, end)));
}

/** Reads an Exp-Golomb code that the specification bounds. */
export function bounded(bits: BitReader, max: number, name: string): number {
  const value = bits.getExpGolomb();
  if (value > max) throw new CodecError("malformed", `${name} is ${value}, above its limit of ${max}`);
  return value;
}

/** Steps over `count` Exp-Golomb codes. */
export function skipCodes(bits: BitReader, count: number): void {
  for (let i = 0; i < count; i++) bits.getExpGolomb();
}
