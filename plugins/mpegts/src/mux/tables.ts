import { ByteWriter } from "@sdk/bytes";
import { MediaError } from "@sdk/flow";
import { PAT_TABLE, PAYLOAD_BYTES, PMT_TABLE, sectionCrc } from "../transport.js";

/** A stream as the program map lists it. */
export interface MappedStream {
  readonly pid: number;
  readonly streamType: number;
  readonly descriptors: readonly number[];
}

const PROGRAM_NUMBER = 1;
const TRANSPORT_STREAM_ID = 1;
const MAX_SECTION_LENGTH = 1021;

/** A table's one section, after its pointer field and stuffed to fill its packets. */
function buildSection(table: number, id: number, body: Uint8Array): Uint8Array {
  const length = 5 + body.length + 4;
  if (length > MAX_SECTION_LENGTH)
    throw new MediaError("unsupported", "there are more streams than a program map can list");
  const section = new ByteWriter()
    .putUint8(table)
    .putUint16BE(0xb000 | length)
    .putUint16BE(id)
    .putUint24BE(0xc10000)
    .putData(body)
    .take();
  const payload = new ByteWriter().putUint8(0).putData(section).putUint32BE(sectionCrc(section)).take();
  const stuffed = new Uint8Array(Math.ceil(payload.length / PAYLOAD_BYTES) * PAYLOAD_BYTES).fill(0xff);
  stuffed.set(payload);
  return stuffed;
}

/** The payload of a program association table that lists one program. */
export function buildPat(mapPid: number): Uint8Array {
  return buildSection(
    PAT_TABLE,
    TRANSPORT_STREAM_ID,
    new ByteWriter()
      .putUint16BE(PROGRAM_NUMBER)
      .putUint16BE(0xe000 | mapPid)
      .take(),
  );
}

/** The payload of that program's map. */
export function buildPmt(pcrPid: number, streams: readonly MappedStream[]): Uint8Array {
  const body = new ByteWriter().putUint16BE(0xe000 | pcrPid).putUint16BE(0xf000);
  for (const { pid, streamType, descriptors } of streams) {
    body
      .putUint8(streamType)
      .putUint16BE(0xe000 | pid)
      .putUint16BE(0xf000 | descriptors.length)
      .putData(Uint8Array.from(descriptors));
  }
  return buildSection(PMT_TABLE, PROGRAM_NUMBER, body.take());
}
