import type { TypefindInput } from "@sdk/typefind";
import { certain, family, trigger, type Verdict } from "../declare.js";
import { latin1, u16be, u16le, u32be, u32le } from "../fields.js";

const Tag = { Make: 271, SubIfds: 330, PrintImageMatching: 50_341, DngVersion: 50_706 } as const;
const ENTRY_SIZE = 12;
const MAX_ENTRIES = 128;

/** Several cameras write their raw pictures as TIFF, which shows in the first directory. */
function rawFormat(input: TypefindInput, header: Uint8Array): string | undefined {
  if (latin1(header, 8, 3) === "CR\x02") return "cr2";
  const [u16, u32] = header[0] === 0x49 ? [u16le, u32le] : [u16be, u32be];
  const directory = u32(header, 4);
  // Cameras put it at the start. BigTIFF has another layout.
  if (u16(header, 2) !== 42 || directory > 4096) return undefined;
  const entries = input.peek(directory + 2, Math.min(u16(input.peek(directory, 2), 0), MAX_ENTRIES) * ENTRY_SIZE);
  const values = new Map<number, number>();
  for (let at = 0; at < entries.length; at += ENTRY_SIZE) values.set(u16(entries, at), u32(entries, at + 8));
  if (values.has(Tag.DngVersion)) return "dng";
  if (!values.has(Tag.Make) || !(values.has(Tag.SubIfds) || values.has(Tag.PrintImageMatching))) return undefined;
  const make = latin1(input.peek(values.get(Tag.Make)!, 4));
  return make === "NIKO" ? "nef" : make === "SONY" ? "arw" : undefined;
}

function classify(input: TypefindInput): Verdict {
  const header = input.peek(0, 12);
  const raw = rawFormat(input, header);
  if (raw) return certain(raw);
  return { ...certain("tiff"), caps: `image/tiff, endianness=${header[0] === 0x49 ? 1234 : 4321}` };
}

export const tiff = family(
  classify,
  [
    ["tiff", "image/tiff", "", "tif tiff"],
    ["dng", "image/tiff, variant=dng", "image/x-adobe-dng", "dng"],
    ["cr2", "image/tiff, variant=cr2", "image/x-canon-cr2", "cr2"],
    ["nef", "image/tiff, variant=nef", "image/x-nikon-nef", "nef"],
    ["arw", "image/tiff, variant=arw", "image/x-sony-arw", "arw"],
  ],
  { signatures: ["II*\0", "MM\0*", "II+\0", "MM\0+"].map((start) => trigger(start)) },
);
