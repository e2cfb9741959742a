import { crc32, type Part, type PartReader, plain, type Seal, sizeField } from "./part.js";

const PACKET = 188;

const sealSection: Seal = (head, body, size) => {
  const section = Buffer.concat([head, body, Buffer.alloc(4)]);
  section.writeUInt16BE((head.readUInt16BE(1) & 0xf000) | ((size + 4) & 0xfff), 1);
  section.writeUInt32BE(crc32(section.subarray(0, -4), -1), section.length - 4);
  return section;
};

function payloadParts(payload: Buffer): Part[] {
  if (payload.length >= 9 && payload.readUIntBE(0, 3) === 1) {
    const end = 9 + payload[8]!;
    const seal = sizeField(4, 2, "BE", payload.readUInt16BE(4) - payload.subarray(6, end).length);
    const header = { kind: "PES header", head: payload.subarray(0, 6), body: payload.subarray(6, end), seal };
    return [header, plain(`start of stream ${payload[3]}`, payload.subarray(end))];
  }
  const end = payload.length >= 8 && payload[0] === 0 ? 4 + (payload.readUInt16BE(2) & 0xfff) : 0;
  if (end < 8 || end > payload.length) return [plain("payload", payload)];
  const [head, body] = [payload.subarray(1, 4), payload.subarray(4, end - 4)];
  return [plain("pointer", payload.subarray(0, 1)), { kind: `table ${head[0]}`, head, body, seal: sealSection }];
}

/** Transport packets with `prefix` bytes before each, and the PES headers and PSI sections that start in them. */
export function packetReader(prefix: number): PartReader {
  const length = prefix + PACKET;
  // A packet keeps its length, unless that is the mutation.
  const seal: Seal = (head, body, size) => {
    const packet = Buffer.alloc(size === body.length ? length : Math.abs(size) % (2 * length), 0xff);
    Buffer.concat([head, body]).copy(packet);
    return packet;
  };
  return (data) => {
    if (data.length < length || data[prefix] !== 0x47) return undefined;
    const start = prefix + 4;
    const end = Math.min(length, data[prefix + 3]! & 0x20 ? start + 1 + data[start]! : start);
    const payload = data.subarray(end, length);
    const body = data[prefix + 1]! & 0x40 ? payloadParts(payload) : [plain("payload", payload)];
    if (end > start) body.unshift(plain("adaptation field", data.subarray(start, end)));
    return [{ kind: "packet", head: data.subarray(0, start), body, seal }, length];
  };
}
