import { BitReader, BitWriter } from "@sdk/bits";
import { BitStream } from "bit-buffer";
import type { Comparison } from "../comparison.js";
import { noise } from "../noise.js";
import { race } from "../race.js";

/** Fields of 1 to 24 bits, in an order that the compiler cannot see. */
const widths = noise(50_000).map((byte) => (byte % 24) + 1);
const size = Math.ceil(widths.reduce((sum, width) => sum + width, 0) / 8);
const data = noise(size);

function bigEndianStream(memory: ArrayBuffer): BitStream {
  const stream = new BitStream(memory);
  stream.bigEndian = true;
  return stream;
}

function readOurs(): number {
  const reader = new BitReader(data);
  let sum = 0;
  for (let index = 0; index < widths.length; index++) sum ^= reader.getBits(widths[index]!);
  return sum;
}

function readBitBuffer(): number {
  const reader = bigEndianStream(data.buffer);
  let sum = 0;
  for (let index = 0; index < widths.length; index++) sum ^= reader.readBits(widths[index]!, false);
  return sum;
}

function writeOurs(): Uint8Array {
  const writer = new BitWriter(size);
  for (let index = 0; index < widths.length; index++) writer.putBits(index & 1, widths[index]!);
  return writer.take();
}

function writeBitBuffer(): Uint8Array {
  const memory = new ArrayBuffer(size);
  const writer = bigEndianStream(memory);
  for (let index = 0; index < widths.length; index++) writer.writeBits(index & 1, widths[index]!);
  return new Uint8Array(memory);
}

export default async function* (): AsyncGenerator<Comparison> {
  const work = { operations: widths.length };
  yield* race({
    name: "reads of 1 to 24 bits",
    work,
    ours: readOurs,
    peers: [{ name: "bit-buffer", run: readBitBuffer, target: 2.5 }],
  });
  yield* race({
    name: "writes of 1 to 24 bits",
    work,
    ours: writeOurs,
    peers: [{ name: "bit-buffer", run: writeBitBuffer }],
  });
}
