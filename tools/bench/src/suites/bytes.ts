import { ByteReader, ByteWriter } from "@sdk/bytes";
import { IOBuffer } from "iobuffer";
import { SmartBuffer } from "smart-buffer";
import type { Comparison } from "../comparison.js";
import { noise } from "../noise.js";
import { race } from "../race.js";

/** A record is four fields in 11 bytes. Each runner has its own loop, so that each is compiled for one class. */
const RECORDS = 20_000;
const data = noise(RECORDS * 11);
const buffer = Buffer.from(data.buffer);
const headers = Array.from({ length: 2000 }, (_, index) => data.subarray(index * 8, index * 8 + 8));

function readOurs(): number {
  const reader = new ByteReader(data);
  let sum = 0;
  for (let left = RECORDS; left > 0; left--) {
    sum ^= reader.getUint8() ^ reader.getUint16BE() ^ reader.getUint32BE() ^ reader.getInt32BE();
  }
  return sum;
}

function readIoBuffer(): number {
  const reader = new IOBuffer(data).setBigEndian();
  let sum = 0;
  for (let left = RECORDS; left > 0; left--) {
    sum ^= reader.readUint8() ^ reader.readUint16() ^ reader.readUint32() ^ reader.readInt32();
  }
  return sum;
}

function readSmartBuffer(): number {
  const reader = SmartBuffer.fromBuffer(buffer);
  let sum = 0;
  for (let left = RECORDS; left > 0; left--) {
    sum ^= reader.readUInt8() ^ reader.readUInt16BE() ^ reader.readUInt32BE() ^ reader.readInt32BE();
  }
  return sum;
}

function writeOurs(): Uint8Array {
  const writer = new ByteWriter();
  for (let n = 0; n < RECORDS; n++)
    writer
      .putUint8(n & 255)
      .putUint16BE(n)
      .putUint32BE(n)
      .putInt32BE(~n);
  return writer.take();
}

function writeIoBuffer(): Uint8Array {
  const writer = new IOBuffer().setBigEndian();
  for (let n = 0; n < RECORDS; n++)
    writer
      .writeUint8(n & 255)
      .writeUint16(n)
      .writeUint32(n)
      .writeInt32(~n);
  return writer.toArray();
}

export default async function* (): AsyncGenerator<Comparison> {
  const work = { operations: RECORDS * 4 };
  yield* race({
    name: "mixed 8, 16 and 32-bit reads",
    work,
    ours: readOurs,
    peers: [
      { name: "iobuffer", run: readIoBuffer, target: 1 },
      { name: "smart-buffer", run: readSmartBuffer, target: 5 },
    ],
  });
  yield* race({
    name: "mixed writes, growing",
    work,
    ours: writeOurs,
    peers: [{ name: "iobuffer", run: writeIoBuffer }],
  });
  yield* race({
    name: "a new reader for each 8-byte header",
    work: { operations: headers.length },
    ours: () => headers.reduce((sum, header) => sum ^ new ByteReader(header).getUint32LE(), 0),
    peers: [
      { name: "iobuffer", run: () => headers.reduce((sum, header) => sum ^ new IOBuffer(header).readUint32(), 0) },
    ],
  });
}
