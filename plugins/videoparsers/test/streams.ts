import { BitWriter } from "@sdk/bits";
import { addEmulationPrevention } from "@sdk/codecs";

/** Fields as [value, bits], where 0 bits means an Exp-Golomb code. */
type Field = readonly [number, number];
const ue = (value: number): Field => [value, 0];

function unit(header: number, fields: Field[], filler = 0) {
  const bits = new BitWriter();
  for (const [value, size] of fields)
    bits.putBits(size ? value : value + 1, size || 2 * Math.floor(Math.log2(value + 1)) + 1);
  bits.putBits(1, 1);
  const used = fields.reduce((sum, [value, size]) => sum + (size || 2 * Math.floor(Math.log2(value + 1)) + 1), 1);
  bits.putBits(0, -used & 7);
  return Uint8Array.of(header, ...addEmulationPrevention(bits.take()), ...Array(filler).fill(0x55));
}

/** Main profile, interlaced, with 4-bit frame numbers, 8-bit order counts and no VUI. */
export const sps = (widthInMbs = 4) =>
  unit(0x67, [
    [77, 8],
    [0, 8],
    [30, 8],
    ue(0),
    ue(0),
    ue(0),
    ue(4),
    ue(2),
    [0, 1],
    ue(widthInMbs - 1),
    ue(1),
    [0, 1],
    [0, 1],
    [1, 1],
    [0, 1],
    [0, 1],
  ]);

export const pps = (id = 0) =>
  unit(0x68, [ue(id), ue(0), [0, 2], ue(0), ue(0), ue(0), [0, 3], ue(0), ue(0), ue(0), [0, 3]]);

export const delimiter = Uint8Array.of(0x09, 0xf0);

interface Slice {
  type: "idr" | "p" | "b";
  frameNum: number;
  order: number;
  field?: "top" | "bottom";
  firstMb?: number;
  ppsId?: number;
  filler?: number;
}

/** A slice header (ITU-T H.264, 7.3.3) and filler in place of its macroblocks. */
export function slice({ type, frameNum, order, field, firstMb = 0, ppsId = 0, filler = 20 }: Slice) {
  const structure: Field[] = field
    ? [
        [1, 1],
        [field === "bottom" ? 1 : 0, 1],
      ]
    : [[0, 1]];
  const start: Field[] = [ue(firstMb), ue({ p: 0, b: 1, idr: 2 }[type]), ue(ppsId), [frameNum % 16, 4], ...structure];
  return unit(
    { idr: 0x65, p: 0x41, b: 0x01 }[type],
    [...start, ...(type === "idr" ? [ue(0)] : []), [order % 256, 8], [0, 4]],
    filler,
  );
}

export const annexB = (units: Uint8Array[], isShort: (index: number) => boolean = () => false) =>
  Uint8Array.from(units.flatMap((data, index) => [...(isShort(index) ? [] : [0]), 0, 0, 1, ...data]));
