import type { TypefindInput } from "@sdk/typefind";
import { type Frame, frameAt, HEADER_SIZE } from "../audio-headers.js";
import { answerAs, anyOf, family, hex, type Row, Score, Stage, trigger, type Verdict } from "../declare.js";
import { latin1, u16be } from "../fields.js";
import { Precedence, scan, scans } from "../scan.js";

const ENOUGH_FRAMES = 6;
const MIN_FREE_FRAME = 48;
const MAX_FREE_FRAME = 5800;

/** Frames that follow each other, and what stopped them. */
interface Chain {
  frame: Frame;
  count: number;
  /** At the end of the content or at a tag; inside a frame that the content cuts short; or at something else. */
  stop: "end" | "cut" | "other";
}

/** A free-format frame is as long as the way to the next header. */
function freeFormatLength(input: TypefindInput, start: number, first: Frame): number {
  const b = input.peek(start, MAX_FREE_FRAME);
  for (let at = b.indexOf(0xff, MIN_FREE_FRAME); at >= 0; at = b.indexOf(0xff, at + 1)) {
    if (frameAt(b, at)?.key === first.key) return at - first.length;
  }
  return 0;
}

function follow(input: TypefindInput, start: number, first: Frame): Chain {
  const unwritten = first.isFreeFormat ? freeFormatLength(input, start, first) : 0;
  const chain: Chain = { frame: first, count: 1, stop: "other" };
  if (first.isFreeFormat && !unwritten) return chain;
  for (let at = start + unwritten + first.length; chain.count < ENOUGH_FRAMES; chain.count++) {
    const header = input.peek(at, HEADER_SIZE);
    const frame = header.length >= 4 ? frameAt(header, 0) : undefined;
    if (frame?.key !== first.key) {
      if (header.length < 4) chain.stop = header.length === 0 && input.peek(at - 1, 1).length > 0 ? "end" : "cut";
      else if (/^(TAG|APETAGEX|ID3|LYRICS)/.test(latin1(header, 0, 8))) chain.stop = "end";
      break;
    }
    if (frame.name === "eac3") chain.frame = frame;
    at += unwritten + frame.length;
  }
  return chain;
}

const verdict = ({ name, caps }: Frame, probability: number): Verdict =>
  caps ? { name, caps, probability } : { name, probability };

function atStart(input: TypefindInput): Verdict | undefined {
  const header = input.peek(0, HEADER_SIZE);
  const first = header.length >= 4 ? frameAt(header, 0) : undefined;
  if (!first) return undefined;
  const { frame, count, stop } = follow(input, 0, first);
  // FF FE is also a byte-order mark, so text has to have its say.
  const top = u16be(header, 0) === 0xfffe ? Score.Word : 100;
  if (count === ENOUGH_FRAMES) return verdict(frame, top);
  if (frame.name === "sbc" || frame.isFreeFormat) return undefined;
  if (count >= (stop === "end" ? 2 : stop === "cut" ? 3 : 4)) return verdict(frame, Score.Partial);
  // Two LOAS headers are too few bits to tell from chance.
  const least = stop === "end" ? 1 : stop === "cut" && frame.name !== "loas" ? 2 : 3;
  return count >= least ? verdict(frame, Score.Weak) : undefined;
}

function afterJunk(input: TypefindInput, limit: number): Verdict | undefined {
  return scan(input, limit, (window, count, base) => {
    for (let at = 0; at < count; at++) {
      const first = frameAt(window, at);
      if (!first || first.isFreeFormat || first.name === "sbc") continue;
      const next = at + first.length;
      if (next + HEADER_SIZE <= window.length && frameAt(window, next)?.key !== first.key) continue;
      const chain = follow(input, base + at, first);
      const least = chain.stop === "other" ? ENOUGH_FRAMES : chain.stop === "end" ? 3 : 5;
      if (chain.count >= least && !repeats(input, base + at, first)) return verdict(chain.frame, 100);
    }
    return undefined;
  });
}

/** A tone in PCM or a flat picture repeats within a frame's length, and so seems to have a header wherever one is due. */
function repeats(input: TypefindInput, start: number, { name, length }: Frame): boolean {
  const b = input.peek(start, length);
  // Small negative integers start as layer I does, and tables of them are mostly FF and 00.
  if (name === "mp1" && b.filter((byte) => byte === 0xff || byte === 0).length > length / 8) return true;
  for (let at = b.indexOf(b[0]!, 1); at > 0; at = b.indexOf(b[0]!, at + 1)) {
    if (length % at === 0 && [1, 2, 3].every((i) => b[at + i] === b[i])) return true;
  }
  return false;
}

const MPEG_SYNC = [hex("fff?", 0, 0), hex("ffe?", 0, 0)];
const DTS_SYNC = ["7ffe8001", "fe7f0180", "1fffe800", "ff1f00e8", "64582025"].map((sync) => hex(sync, 0, 0));
const ROWS: readonly Row[] = [
  ["mp3", "audio/mpeg, mpegversion=1, layer=3", "", "mp3 mpga", ...MPEG_SYNC],
  ["mp2", "audio/mpeg, mpegversion=1, layer=2", "", "mp2 mpa", MPEG_SYNC[0]!],
  ["mp1", "audio/mpeg, mpegversion=1, layer=1", "", "mp1", MPEG_SYNC[0]!],
  ["adts", "audio/mpeg, mpegversion={ 2, 4 }, stream-format=adts", "audio/aac", "aac adts", MPEG_SYNC[0]!],
  [
    "loas",
    "audio/mpeg, mpegversion=4, stream-format=loas",
    "audio/mp4a-latm",
    "loas latm",
    hex("56e?", 0, 0),
    hex("56f?", 0, 0),
  ],
  ["ac3", "audio/x-ac3", "audio/ac3", "ac3", trigger("\x0bw")],
  ["eac3", "audio/x-eac3", "audio/eac3", "eac3 ec3", trigger("\x0bw")],
  ["ac4", "audio/x-ac4", "audio/ac4", "ac4", hex("ac4?", 0, 0)],
  ["dts", "audio/x-dts", "audio/vnd.dts", "dts", ...DTS_SYNC],
  ["sbc", "audio/x-sbc", "", "sbc", trigger("\x9c")],
];

export const frames = family(atStart, ROWS, { rank: Stage.Structure });

export const framesAfterJunk = scans(["audio", anyOf(ROWS), "audio/mpeg"], Precedence.Audio, (input, limit) =>
  answerAs(ROWS, afterJunk(input, limit)),
);
