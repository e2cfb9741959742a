import { type Part, type PartReader, plain, type Seal, sizeField, split } from "./part.js";

/** The bytes that may come before a box's children: none, a version, a count, and the fields of sample entries. */
const PREAMBLES = [0, 4, 8, 28, 44, 64, 78];
const sealBox = sizeField(0, 4, "BE", 8);

const isName = (data: Buffer, at: number): boolean => /^[ -~\xa9]{4}$/.test(data.toString("latin1", at, at + 4));

const sealAnyBox: Seal = (head, body, size) => {
  if (size < 2 ** 32) return sealBox(head, body, size);
  const large = Buffer.alloc(8);
  large.writeBigUInt64BE(BigInt.asUintN(64, BigInt(size)));
  return sealBox(head, Buffer.concat([large, body]), -7);
};

/** A box has children if boxes fill it exactly, which needs no list of container types. */
function children(body: Buffer): Buffer | Part[] {
  for (const skip of PREAMBLES) {
    const parts = split(body.subarray(skip), readBox);
    if (parts.length === 0 || parts.at(-1)!.kind === "rest") continue;
    return skip > 0 ? [plain(`fields before ${parts[0]!.kind}`, body.subarray(0, skip)), ...parts] : parts;
  }
  return body;
}

/** ISO base media boxes. */
export const readBox: PartReader = (data) => {
  const size = data.length >= 8 && isName(data, 4) ? data.readUInt32BE(0) : 0;
  if (size < 8 || size > data.length) return undefined;
  const kind = data.toString("latin1", 4, 8);
  return [{ kind, head: data.subarray(0, 8), body: children(data.subarray(8, size)), seal: sealAnyBox }, size];
};

/** RIFF chunks, and with "BE" those of IFF. */
export function chunkReader(order: "BE" | "LE"): PartReader {
  const seal = sizeField(4, 4, order);
  const padded: Seal = (head, body, size) => Buffer.concat([seal(head, body, size), Buffer.alloc(body.length & 1)]);
  const read: PartReader = (data) => {
    if (data.length < 8 || !isName(data, 0)) return undefined;
    const id = data.toString("latin1", 0, 4);
    const size = data[`readUInt32${order}`](4);
    const bytes = data.subarray(8, 8 + size);
    const isList = ["RIFF", "RF64", "LIST", "FORM"].includes(id);
    const body = isList ? [plain("form", bytes.subarray(0, 4)), ...split(bytes.subarray(4), read)] : bytes;
    const kind = isList ? id + bytes.toString("latin1", 0, 4) : id;
    const part = { kind, head: data.subarray(0, 8), body, seal: padded };
    return [size > bytes.length ? { ...part, claim: size } : part, Math.min(data.length, 8 + size + (size & 1))];
  };
  return read;
}
