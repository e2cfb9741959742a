import { type PartReader, type Seal, sizeField, split } from "./part.js";

/** Records with a head of fixed length that holds the length of the body. */
function records(length: number, field: Parameters<typeof sizeField>, kindOf: (data: Buffer) => string): PartReader {
  const [at, width, order] = field;
  const seal = sizeField(...field);
  return (data) => {
    if (data.length < length) return undefined;
    const end = length + data[`readUInt${order}`](at, width);
    return [{ kind: kindOf(data), head: data.subarray(0, length), body: data.subarray(length, end), seal }, end];
  };
}

/** IVF frames. */
export const readIvfFrame: PartReader = records(12, [0, 4, "LE"], () => "frame");

/** FLAC metadata blocks. */
export const readFlacBlock: PartReader = records(4, [1, 3, "BE"], (data) => `block ${data[0]! & 0x7f}`);

const readBareFlvTag = records(11, [1, 3, "BE"], (data) => `tag ${data[0]} ${data[12] === 0 ? "header" : "data"}`);

/** FLV tags, each with the length that follows it. */
export const readFlvTag: PartReader = (data) => {
  const found = readBareFlvTag(data);
  if (!found) return undefined;
  const [part, length] = found;
  const seal: Seal = (head, body, size) => {
    const tag = Buffer.concat([part.seal!(head, body, size), Buffer.alloc(4)]);
    tag.writeUInt32BE(tag.length - 4, tag.length - 4);
    return tag;
  };
  return [{ ...part, seal }, length + 4];
};

const syncsafe = (data: Buffer, at: number): number =>
  data.subarray(at, at + 4).reduce((sum, byte) => sum * 128 + (byte & 0x7f), 0);

function syncsafeField(at: number): Seal {
  return (head, body, size) => {
    const whole = Buffer.concat([head, body]);
    for (let n = 0; n < 4; n++) whole[at + n] = (size >>> (21 - 7 * n)) & 0x7f;
    return whole;
  };
}

const ID3_FRAMES: Record<number, PartReader> = {
  2: records(6, [3, 3, "BE"], (data) => data.toString("latin1", 0, 3)),
  3: records(10, [4, 4, "BE"], (data) => data.toString("latin1", 0, 4)),
  4: (data) => {
    const end = 10 + syncsafe(data, 4);
    const kind = data.toString("latin1", 0, 4);
    return [{ kind, head: data.subarray(0, 10), body: data.subarray(10, end), seal: syncsafeField(4) }, end];
  },
};

/** An ID3v2 tag with its frames. */
export const readId3: PartReader = (data) => {
  const readFrame = data.length >= 10 && data.toString("latin1", 0, 3) === "ID3" && ID3_FRAMES[data[3]!];
  if (!readFrame) return undefined;
  const bytes = data.subarray(10, 10 + syncsafe(data, 6));
  const body = split(bytes, (rest) => (rest[0] === 0 ? undefined : readFrame(rest)));
  return [{ kind: "ID3", head: data.subarray(0, 10), body, seal: syncsafeField(6) }, 10 + bytes.length];
};
