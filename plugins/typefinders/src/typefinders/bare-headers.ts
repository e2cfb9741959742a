// Formats with a short signature or none, which show in fields that agree with each other.
import type { TypefindInput } from "@sdk/typefind";
import { hex, Score, Stage, trigger, type } from "../declare.js";
import { latin1, u16be, u16le, u32be, u32le } from "../fields.js";
import { SCAN_LIMIT, scan } from "../scan.js";

/** An icon or a cursor: the first picture comes after the directory, which has 16 bytes for each. */
function findIcon(input: TypefindInput): number {
  const b = input.peek(0, 22);
  const count = u16le(b, 4);
  const offset = u32le(b, 18);
  const fits = count > 0 && count < 256 && offset >= 6 + 16 * count && u32le(b, 14) >= 16 && b[17] === 0;
  return !fits ? 0 : offset === 6 + 16 * count ? 100 : b[21] === 0 && b[9] === 0 ? Score.Weak : 0;
}

/** ITU-T H.263, 5.1: pictures that start with the 22-bit code, the two fixed bits of PTYPE, and one source format. */
function findH263(input: TypefindInput): number {
  const formatAt = (b: Uint8Array, at: number): number =>
    (u32be(b, at) & 0xfffffc03) === 0x8002 ? (b[at + 4]! >> 2) & 7 : 0;
  const format = formatAt(input.peek(0, 5), 0);
  if (!format) return 0;
  let pictures = 0;
  const found = scan(input, SCAN_LIMIT, (b, count) => {
    for (let at = b.indexOf(0); at >= 0 && at < count; at = b.indexOf(0, at + 1)) {
      if (formatAt(b, at) === format && ++pictures === 3) return Score.Strong;
    }
    return undefined;
  });
  return found ?? Score.Weak;
}

/** A WavPack block holds a correction bit stream (ID 0x0B) where a plain file has its samples (0x0A). */
function findWavpackCorrection(input: TypefindInput): number {
  const end = 8 + u32le(input.peek(4, 4), 0);
  for (let at = 32, count = 0; at < end && count < 32; count++) {
    const b = input.peek(at, 4);
    if (b.length < 4 || (b[0]! & 0x3f) === 0x0a) break;
    if ((b[0]! & 0x3f) === 0x0b) return 100;
    at += b[0]! & 0x80 ? 4 + (u32le(b, 0) >>> 8) * 2 : 2 + b[1]! * 2;
  }
  return 0;
}

function findTga(input: TypefindInput): number {
  const b = input.peek(0, 18);
  const hasPalette = b[1] === 1;
  const isPlausible =
    (hasPalette
      ? (b[2]! & ~8) === 1 && [15, 16, 24, 32].includes(b[7]!)
      : [2, 3].includes(b[2]! & ~8) && !u32le(b, 3)) &&
    [8, 15, 16, 24, 32].includes(b[16]!) &&
    u16le(b, 12) * u16le(b, 14) > 0 &&
    b[17]! < 64;
  if (!isPlausible) return 0;
  return latin1(input.peek(-18, 16)) === "TRUEVISION-XFILE" ? 100 : hasPalette && u16le(b, 3) ? 0 : Score.Weak;
}

/** Two zeros, then the width and height in 7-bit groups, which must account for the whole file. */
function findWbmp(input: TypefindInput): number {
  const b = input.peek(0, 8);
  let at = 2;
  const next = (): number => (b[at]! & 0x80 ? (b[at++]! & 0x7f) * 128 : 0) + b[at++]!;
  const size = Math.ceil(next() / 8) * next();
  return size > 0 && input.size === at + size ? Score.Weak : 0;
}

/** Atari ST: a resolution, 16 colours of 12 bits, and 32,000 bytes of screen. */
function findDegas(input: TypefindInput): number {
  if (input.size !== 32_034 && input.size !== 32_066) return 0;
  const b = input.peek(0, 34);
  return u16be(b, 0) <= 2 && b.every((byte, at) => at % 2 === 1 || byte < 16) ? Score.Weak : 0;
}

/** RFC 3551, 4.5.8: frames of 33 bytes that start with the digit D. Silence in A-law has that digit everywhere. */
function findGsm(input: TypefindInput): number {
  const b = input.peek(0, 33 * 12);
  const marked = b.filter((byte) => byte >> 4 === 0xd).length;
  const isFramed = b.length === 33 * 12 && b.every((byte, at) => at % 33 !== 0 || byte >> 4 === 0xd);
  return isFramed && marked < b.length / 3 ? Score.Weak + 10 : 0;
}

/** Composer 669: counts of samples and patterns after a 108-byte message, then an order list of those patterns. */
function find669(input: TypefindInput): number {
  const b = input.peek(110, 131);
  const isPlausible = b.length === 131 && b[0]! <= 64 && b[1]! <= 128 && b[2]! < 128;
  return isPlausible && b.subarray(3).every((pattern) => pattern < b[1]! || pattern >= 0xfe) ? Score.Word : 0;
}

/** An archive from before POSIX has no signature, only the checksum of its first header. */
function findOldTar(input: TypefindInput): number {
  const b = input.peek(0, 512);
  const sum = b.reduce((total, byte, at) => total + (at >= 148 && at < 156 ? 32 : byte), 0);
  return b.length === 512 && Number.parseInt(latin1(b, 148, 8), 8) === sum ? 100 : 0;
}

/** The volume descriptor follows 32 KiB of zeros or of boot code, which is too far to wait for in a stream. */
const findDiscImage = (input: TypefindInput): number =>
  input.size !== undefined && latin1(input.peek(32_769, 6)) === "CD001\x01" ? 100 : 0;

const rank = Stage.Guess;

export const bareHeaders = [
  type(["iso9660", "application/x-iso9660-image", "", "iso", hex("0000000000000000", 0, 0), hex("55aa", 510, 0)], {
    rank,
    find: findDiscImage,
  }),
  type(["ico", "image/x-icon", "image/vnd.microsoft.icon", "ico", trigger("\0\0\x01\0?\0")], { find: findIcon }),
  type(["cur", "image/x-icon, variant=cursor", "image/x-icon", "cur", trigger("\0\0\x02\0?\0")], { find: findIcon }),
  type(["wavpack-correction", "audio/x-wavpack-correction", "", "wvc", trigger("wvpk")], {
    find: findWavpackCorrection,
  }),
  type(["h263", "video/x-h263, variant=itu", "video/h263", "h263 263", hex("00008?", 0, 0)], { rank, find: findH263 }),
  type(["tga", "image/x-tga", "", "tga", hex("000?", 1, 0), hex("010?", 1, 0)], { rank, find: findTga }),
  type(["wbmp", "image/vnd.wap.wbmp", "", "wbmp", trigger("\0\0")], { rank, find: findWbmp }),
  type(["degas", "image/x-degas", "", "pi1 pi2 pi3", hex("000?", 0, 0)], { rank, find: findDegas }),
  type(["gsm", "audio/x-gsm", "audio/gsm", "gsm", hex("d?", 0, 0)], {
    rank,
    maxProbability: Score.Weak + 10,
    find: findGsm,
  }),
  type(["669", "audio/x-mod, type=(string)669", "", "669", trigger("if"), trigger("JN")], { rank, find: find669 }),
  type(["tar-v7", "application/x-tar", "", "tar", hex("3?0020", 153, 0), hex("3?2000", 153, 0)], {
    rank,
    find: findOldTar,
  }),
];
