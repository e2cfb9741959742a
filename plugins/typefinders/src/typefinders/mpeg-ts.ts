import type { Suggestion, TypefindInput } from "@sdk/typefind";
import { Score, Stage, trigger, type } from "../declare.js";
import { u16be } from "../fields.js";
import { Precedence, scan, scans } from "../scan.js";

const SYNC = 0x47;
const ENOUGH_PACKETS = 8;
/** Plain, with a time stamp in front, and with 16 or 20 bytes of error correction behind. */
const PACKET_SIZES = [188, 192, 204, 208];
const CAPS = "video/mpegts, systemstream=true";

/** ISO/IEC 13818-1, 2.4.3.2: an adaptation_field_control of 0 is reserved, though null packets are seen with it. */
const isPacket = (b: Uint8Array, at: number): boolean =>
  b[at] === SYNC && ((b[at + 3]! & 0x30) !== 0 || b[at + 2] === 0xff);

/** How many packets follow each other from `at`, or 0 if something else comes before there are enough. */
function countPackets(input: TypefindInput, at: number, size: number): number {
  for (let count = 0; count < ENOUGH_PACKETS; count++) {
    const header = input.peek(at + count * size, 4);
    if (header.length < 4) return count;
    if (!isPacket(header, 0)) return 0;
  }
  return ENOUGH_PACKETS;
}

function answer(size: number, probability: number): Suggestion {
  return { probability, caps: `${CAPS}, packetsize=${size}`, extension: size === 192 ? "m2ts" : "ts" };
}

function atStart(input: TypefindInput, at: number, sizes: readonly number[]): Suggestion | undefined {
  for (const size of sizes) {
    const count = countPackets(input, at, size);
    if (count === 0) continue;
    const b = input.peek(0, count * size);
    // Lines of text of one length could all start with "G".
    if (!b.some((byte) => byte < 9 || byte === 0xff)) return undefined;
    if (count >= 4) return answer(size, 100);
    const isWhole = b.length === count * size;
    if (count === 3 || (count === 2 && isWhole)) return answer(size, Score.Word);
    if (isWhole && b[at + 2] === 0) return answer(size, Score.Weak);
  }
  return undefined;
}

/** Whether packets continue earlier ones with their PID, which the rows of a table hardly ever do. */
function countsUp(input: TypefindInput, at: number, size: number, packets: number): boolean {
  const counters = new Map<number, number>();
  let needed = packets < ENOUGH_PACKETS ? 1 : 3;
  for (let index = 0; index < packets; index++) {
    const header = input.peek(at + index * size, 4);
    const pid = u16be(header, 1) & 0x1fff;
    if (counters.get(pid) === ((header[3]! - 1) & 15) && --needed === 0) return true;
    counters.set(pid, header[3]! & 15);
  }
  return false;
}

function afterJunk(input: TypefindInput, limit: number): Suggestion | undefined {
  return scan(input, limit, (window, count, base) => {
    for (let at = window.indexOf(SYNC); at >= 0 && at < count; at = window.indexOf(SYNC, at + 1)) {
      if (!isPacket(window, at)) continue;
      for (const size of PACKET_SIZES) {
        if (at + size < window.length && window[at + size] !== SYNC) continue;
        const packets = countPackets(input, base + at, size);
        if (packets < ENOUGH_PACKETS && (packets < 4 || base + at >= size)) continue;
        if (countsUp(input, base + at, size, packets)) return answer(size, 100);
      }
    }
    return undefined;
  });
}

export const transportStreams = [
  type(["mpegts", CAPS, "video/mp2t", "ts m2t", trigger("G")], {
    rank: Stage.Structure,
    find: (input) => atStart(input, 0, [188, 204, 208]),
  }),
  type(["m2ts", `${CAPS}, packetsize=192`, "video/mp2t", "m2ts mts", trigger("G", 4)], {
    rank: Stage.Structure,
    find: (input) => atStart(input, 4, [192]),
  }),
  ...scans(["mpegts", CAPS, "video/mp2t"], Precedence.Transport, afterJunk),
];
