/** A colour description in the code points of ITU-T H.273, where 2 is unspecified. */
export interface ColorInfo {
  primaries: number;
  transfer: number;
  matrix: number;
  /** Undefined when the range is not known. */
  fullRange?: boolean;
}

/** SMPTE ST 2086 mastering display: x and y in units of 0.00002, luminance in units of 0.0001 cd/m². */
export interface MasteringDisplay {
  red: readonly [number, number];
  green: readonly [number, number];
  blue: readonly [number, number];
  white: readonly [number, number];
  maxLuminance: number;
  minLuminance: number;
}

/** The brightest pixel and the brightest frame average, in cd/m². */
export interface ContentLightLevel {
  maxCll: number;
  maxFall: number;
}

// H.273 code points, indexed by GStreamer's enumerations.
const MATRICES = [2, 0, 4, 1, 6, 7, 9];
const TRANSFERS = [2, 8, 2, 2, 4, 1, 7, 13, 5, 9, 10, 15, 2, 14, 16, 18, 6];
const PRIMARIES = [2, 1, 4, 5, 6, 7, 8, 9, 2, 10, 11, 12, 22];
const NAMES = [
  ["bt601", "2:4:16:4"],
  ["bt709", "2:3:5:1"],
  ["smpte240m", "2:5:6:5"],
  ["sRGB", "1:1:7:1"],
  ["bt2020", "2:6:11:7"],
  ["bt2020-10", "2:6:13:7"],
  ["bt2100-pq", "2:6:14:7"],
  ["bt2100-hlg", "2:6:15:7"],
] as const;

/**
 * Writes GStreamer's colorimetry text, or gives undefined when nothing is specified.
 * Where its numbers would lose a code point, the code points follow in a suffix that GStreamer ignores.
 */
export function buildColorimetry({ primaries, transfer, matrix, fullRange }: ColorInfo): string | undefined {
  const found = [MATRICES.indexOf(matrix), TRANSFERS.indexOf(transfer), PRIMARIES.indexOf(primaries)];
  const exact = !found.includes(-1);
  if (matrix === 5) found[0] = 4;
  const text = [fullRange === undefined ? 0 : fullRange ? 1 : 2, ...found.map((index) => Math.max(index, 0))].join(":");
  if (!exact) return `${text}/${primaries}/${transfer}/${matrix}`;
  return text === "0:0:0:0" ? undefined : (NAMES.find(([, numbers]) => numbers === text)?.[0] ?? text);
}

/** Reads GStreamer's colorimetry text, or gives undefined for anything else. */
export function parseColorimetry(text: string): ColorInfo | undefined {
  const numbers = NAMES.find(([name]) => name === text)?.[1] ?? text;
  if (!/^\d+(:\d+){3}((\/\d+){3})?$/.test(numbers)) return undefined;
  const [range, matrix, transfer, primaries, ...exact] = numbers.split(/[:/]/).map(Number);
  return {
    primaries: exact[0] ?? PRIMARIES[primaries!] ?? 2,
    transfer: exact[1] ?? TRANSFERS[transfer!] ?? 2,
    matrix: exact[2] ?? MATRICES[matrix!] ?? 2,
    fullRange: range === 0 ? undefined : range === 1,
  };
}
