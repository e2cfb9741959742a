import type { TypefindInput } from "@sdk/typefind";
import { answerAs, anyOf, family, type Row, Score, Stage, trigger, type Verdict } from "../declare.js";
import { Precedence, SCAN_LIMIT, scanStartCodes, scans } from "../scan.js";
import { type Grammar, h264, h265, h266, mpeg4Video, mpegVideo, vc1 } from "../video-grammars.js";

const MPEG_VIDEO = "video/mpeg, systemstream=false";
const ROWS: readonly Row[] = [
  ["h264", "video/x-h264, stream-format=byte-stream", "video/h264", "h264 264 avc x264"],
  ["h265", "video/x-h265, stream-format=byte-stream", "video/h265", "h265 265 hevc x265"],
  ["h266", "video/x-h266, stream-format=byte-stream", "video/h266", "h266 266 vvc"],
  ["mpeg-video", `${MPEG_VIDEO}, mpegversion=[ 1, 2 ]`, "video/mpeg", "mpv m1v m2v"],
  ["mpeg4-video", `${MPEG_VIDEO}, mpegversion=4`, "video/mp4v-es", "mp4v m4v"],
  ["vc1", "video/x-wmv, wmvversion=3, format=WVC1", "video/vc1", "vc1"],
];
/** In the order of `ROWS`. */
const GRAMMARS: readonly Grammar[] = [h264, h265, h266, mpegVideo, mpeg4Video, vc1];

const EXTENSION_START = 0xb5;
const ENOUGH_SLICES = 8;
/** Tables of integers are full of start codes, a few bytes apart. */
const MIN_SLICE_SIZE = 10;

/** Tries every codec's grammar on the start codes, until one has seen all that a picture needs. */
function classify(input: TypefindInput, limit: number, mayFollowJunk: boolean): Verdict | undefined {
  const readings = GRAMMARS.map((grammar, i) => ({ name: ROWS[i]![0], grammar, step: 0, slices: 0, isClean: true }));
  let mpegVersion = 1;
  let previous = -Infinity;
  const found = scanStartCodes(input, limit, (b, at, base): Verdict | null | undefined => {
    const isSpaced = base + at - previous >= MIN_SLICE_SIZE;
    previous = base + at;
    if (b[at] === EXTENSION_START) mpegVersion = 2;
    for (const reading of readings) {
      if (!reading.isClean && !mayFollowJunk) continue;
      const unit = reading.grammar(b, at);
      if (unit === "invalid") {
        reading.step = 0;
        reading.isClean = false;
      } else if (unit === reading.step + 1) reading.step++;
      if (unit === 3 && isSpaced) reading.slices++;
      // H.266 and VC-1 headers say too little to be believed among other data.
      if (reading.step < 3 || (mayFollowJunk && /h266|vc1/.test(reading.name))) continue;
      const verdict = { name: reading.name, probability: 100 };
      return reading.grammar === mpegVideo
        ? { ...verdict, caps: `${MPEG_VIDEO}, mpegversion=${mpegVersion}` }
        : verdict;
    }
    return mayFollowJunk || readings.some((reading) => reading.isClean) ? undefined : null;
  });
  if (found) return found;
  // Parameter sets alone, or a piece from between two key frames. H.265's header is the stricter, so it goes first.
  const partial = [readings[1]!, readings[0]!].find(
    ({ isClean, step, slices }) => isClean && (slices >= ENOUGH_SLICES || (step === 2 && !mayFollowJunk)),
  );
  return partial && { name: partial.name, probability: Score.Weak + 10 };
}

export const streams = family((input) => classify(input, SCAN_LIMIT, false), ROWS, {
  rank: Stage.Structure - 1,
  signatures: [trigger("\0\0\x01"), trigger("\0\0\0\x01")],
});

export const streamsAfterJunk = scans(["video", anyOf(ROWS), "video/h264"], Precedence.Video, (input, limit) =>
  answerAs(ROWS, classify(input, limit, true)),
);
