import { readPackets } from "@sdk/test-support";
import { expect, test } from "vitest";

const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer).swap32();
function box(type: string, ...parts: (Uint8Array | string)[]) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([words(8 + body.length), Buffer.from(type), body]);
}
const movie = (...boxes: Buffer[]) => Buffer.concat([box("ftyp", "qt  ", words(0)), box("moov", ...boxes)]);

test("a seek does not walk more samples than the file could hold", async () => {
  const most = 2 ** 32 - 1;
  const stbl = box(
    "stbl",
    box("stsd", words(0, 1), box("sowt", words(0, 1, 0, 0, 0x1_0010, 0, 8000 << 16))),
    box("stts", words(0, 1, most, 0)),
    box("stsc", words(0, 1, 1, most, 1)),
    box("stsz", words(0, 100, most)),
    box("stco", words(0, 1, 0)),
  );
  const mdia = box(
    "mdia",
    box("mdhd", words(0, 0, 0, 8000, 0, 0)),
    box("hdlr", words(0, 0), "soun"),
    box("minf", stbl),
  );
  const file = movie(box("trak", box("tkhd", words(1, 0, 0, 1)), mdia));
  await expect(readPackets(file, { start: 1e9 })).rejects.toMatchObject({ code: "truncated" });
});

test("a box with over 65,536 children is refused", async () => {
  const file = movie(Buffer.alloc(8 * 65_537, box("free")));
  await expect(readPackets(file)).rejects.toMatchObject({ code: "limit" });
});
