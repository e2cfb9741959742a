import { chunkReader, readBox } from "./boxes.js";
import { readElement } from "./ebml.js";
import { packetReader } from "./mpegts.js";
import { readPage } from "./ogg.js";
import { type Part, plain, split } from "./part.js";
import { readFlacBlock, readFlvTag, readId3, readIvfFrame } from "./records.js";

const START_CODE = Buffer.of(0, 0, 1);

/** Cuts before each start code, or else before each repeat of the first two bytes, which are taken for a sync word. */
function frames(data: Buffer): Part[] {
  const isVideo = data.subarray(0, 4).includes(START_CODE);
  const mark = isVideo ? START_CODE : data.subarray(0, 2);
  return split(data, (rest) => {
    const next = rest.indexOf(mark, mark.length);
    const end = next < 0 ? rest.length : next;
    const kind = isVideo ? `unit ${rest[3]}` : rest.length === data.length ? "first frame" : "frame";
    return [{ kind, head: rest.subarray(0, mark.length), body: rest.subarray(mark.length, end) }, end];
  });
}

function flac(data: Buffer): Part[] {
  const parts = [plain("marker", data.subarray(0, 4))];
  let rest = data.subarray(4);
  for (let block = readFlacBlock(rest); block && block[1] <= rest.length; block = readFlacBlock(rest)) {
    parts.push(block[0]);
    rest = rest.subarray(block[1]);
    if (block[0].head[0]! & 0x80) break;
  }
  return [...parts, ...frames(rest)];
}

const header = (data: Buffer, length: number): Part => plain("file header", data.subarray(0, length));

const FORMATS: readonly [RegExp, (data: Buffer) => Part[]][] = [
  [/^.{4}(ftyp|styp|moov|moof|mdat|free|wide)/s, (data) => split(data, readBox)],
  [/^(RIFF|RF64)/, (data) => split(data, chunkReader("LE"))],
  [/^(FORM|RIFX)/, (data) => split(data, chunkReader("BE"))],
  [/^.Eß£/s, (data) => split(data, readElement)],
  [/^OggS/, (data) => split(data, readPage)],
  [/^G.{187}G/s, (data) => split(data, packetReader(0))],
  [/^.{4}G.{191}G/s, (data) => split(data, packetReader(4))],
  [/^FLV/, (data) => [header(data, 13), ...split(data.subarray(13), readFlvTag)]],
  [/^DKIF/, (data) => [header(data, 32), ...split(data.subarray(32), readIvfFrame)]],
  [/^fLaC/, flac],
];

/** Finds the structure of a file. It shares no code with the readers under test. */
export function dissect(data: Buffer): Part[] {
  const tag = readId3(data);
  if (tag) return [tag[0], ...dissect(data.subarray(tag[1]))];
  const start = data.toString("latin1", 0, 200);
  return (FORMATS.find(([magic]) => magic.test(start))?.[1] ?? frames)(data);
}
