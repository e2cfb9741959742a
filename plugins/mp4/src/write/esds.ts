import { OBJECT_TYPES } from "../codec-tags.js";
import { type Bytes, fullBox, sizeOf, u8, u16, zeros } from "./box.js";

function descriptor(tag: number, ...parts: Bytes[]): Bytes {
  const size = sizeOf(parts);
  return [u8(tag, (size >> 21) | 128, (size >> 14) | 128, (size >> 7) | 128, size & 127), parts];
}

/** An `esds` box (ISO/IEC 14496-14, 6.7.2). Its bit rates are 0, which stands for variable. */
export function esds(
  codec: string,
  isAudio: boolean,
  config?: Uint8Array,
  objectType = OBJECT_TYPES[codec]![0]!,
): Bytes {
  const decoder = descriptor(4, u8(objectType, isAudio ? 0x15 : 0x11), zeros(11), config && descriptor(5, config));
  return fullBox("esds", 0, 0, descriptor(3, u16(0), u8(0), decoder, descriptor(6, u8(2))));
}
