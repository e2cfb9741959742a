import { crc32, type PartReader, plain, type Seal } from "./part.js";

const sealPage: Seal = (head, body, size) => {
  // The head ends with the lacing values of the original, which are kept if they still fit.
  let lacing = [...head.subarray(27)];
  if (lacing.reduce((sum, value) => sum + value, 0) !== size) {
    const total = Math.min(Math.abs(size), 255 * 255);
    lacing = [...Buffer.alloc(Math.floor(total / 255), 255), total % 255].slice(0, 255);
  }
  const page = Buffer.concat([head.subarray(0, 26), Buffer.from([lacing.length, ...lacing]), body]);
  page.writeUInt32LE(0, 22);
  page.writeUInt32LE(crc32(page, 0), 22);
  return page;
};

/** Ogg pages, each with its packets. */
export const readPage: PartReader = (data) => {
  if (data.length < 27 || data.toString("latin1", 0, 4) !== "OggS") return undefined;
  const head = data.subarray(0, 27 + data[26]!);
  const kind = `page ${Math.min(data.readUInt32LE(18), 2)}`;
  const body = [];
  let start = head.length;
  let end = start;
  for (const value of head.subarray(27)) {
    end += value;
    if (value === 255) continue;
    body.push(plain(`packet of ${kind}`, data.subarray(start, end)));
    start = end;
  }
  if (end > start) body.push(plain("open packet", data.subarray(start, end)));
  return [{ kind, head, body, seal: sealPage }, end];
};
