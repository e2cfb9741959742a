import { ByteWriter } from "@sdk/bytes";
import { buildId3v2, buildRiffInfo, buildWaveFormat, type Tags, type WaveFormat } from "@sdk/codecs";

/** The bytes that RF64 adds to the header. */
export const DS64_BYTES = 36;
/** The largest size of plain RIFF. In RF64 and in a pipe it stands for a size that is elsewhere or unknown. */
export const MAX_SIZE = 0xffff_ffff;

/** What is known once everything has been written. */
export interface Totals {
  readonly dataBytes: number;
  /** The padding and chunks after the samples. */
  readonly tailBytes: number;
  readonly samples: number;
}

/** What comes before the samples. */
export interface Header {
  readonly format: WaveFormat;
  readonly rf64: boolean;
  /** Further chunks. */
  readonly extra: Uint8Array;
  readonly totals?: Totals;
}

function putChunk(out: ByteWriter, id: string, data: Uint8Array): void {
  out
    .putFourcc(id)
    .putUint32LE(data.length)
    .putData(data)
    .fill(0, data.length % 2);
}

/** Writes everything up to the first sample. Its length does not depend on `totals`. */
export function buildHeader({ format, rf64, extra, totals }: Header): Uint8Array {
  const short = (size: number | undefined): number => (rf64 ? MAX_SIZE : Math.min(size ?? MAX_SIZE, MAX_SIZE));
  const isPlain = format.channelMask === undefined && (format.formatTag === 1 || format.formatTag === 3);
  const chunks = new ByteWriter();
  const fmt = buildWaveFormat(format);
  putChunk(chunks, "fmt ", isPlain ? fmt.subarray(0, 16) : fmt);
  if (!isPlain) chunks.putFourcc("fact").putUint32LE(4).putUint32LE(short(totals?.samples));
  const body = chunks.putData(extra).putFourcc("data").putUint32LE(short(totals?.dataBytes)).take();

  const formSize = totals && 4 + (rf64 ? DS64_BYTES : 0) + body.length + totals.dataBytes + totals.tailBytes;
  const out = new ByteWriter()
    .putFourcc(rf64 ? "RF64" : "RIFF")
    .putUint32LE(short(formSize))
    .putFourcc("WAVE");
  if (rf64) {
    out.putFourcc("ds64").putUint32LE(DS64_BYTES - 8);
    for (const size of [formSize, totals?.dataBytes, totals?.samples]) out.putUint64LE(BigInt(size ?? 0));
    out.putUint32LE(0);
  }
  return out.putData(body).take();
}

/** Writes an INFO list, and an ID3 chunk as well if there are tags that only it can hold. */
export function buildTagChunks(tags: Tags): Uint8Array {
  const out = new ByteWriter();
  let needsId3 = false;
  const info = buildRiffInfo(tags, () => {
    needsId3 = true;
  });
  putChunk(out, "LIST", info);
  if (needsId3) putChunk(out, "id3 ", buildId3v2(tags));
  return out.take();
}
