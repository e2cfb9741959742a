import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ffmpeg, has, readPackets, remuxToBytes, scratch } from "@sdk/test-support";
import { describe, expect, test } from "vitest";

const folder = scratch();
const VIDEO = "-f lavfi -i testsrc=s=64x64:d=0.2 -pix_fmt yuv420p";
const AUDIO = "-f lavfi -i sine=d=0.2";

function make(name: string, recipe: string) {
  ffmpeg(...recipe.split(" "), join(folder, name));
  return readFileSync(join(folder, name));
}

/** Renames a box, so that readers skip it. */
function without(file: Buffer, type: string) {
  const copy = Buffer.from(file);
  copy.write("free", copy.lastIndexOf(type));
  return copy;
}

describe.skipIf(!has("ffmpeg"))("a remux", () => {
  test("says so when nothing is left from its start on", async () => {
    const remuxed = remuxToBytes(make("a.latm", `${AUDIO} -c:a aac`), "mp4", { start: 5e9 });
    await expect(remuxed).rejects.toMatchObject({ code: "usage", message: expect.stringMatching(/"start"/) });
  });

  test("blames the input when a stream that must be converted has no packets", async () => {
    const remuxed = remuxToBytes(without(without(make("a.mp4", VIDEO), "stsz"), "avcC"), "ts");
    await expect(remuxed).rejects.toMatchObject({ code: "malformed", message: expect.stringMatching(/no readable/) });
  });

  test("refuses a stream that has lost its configuration", async () => {
    const remuxed = remuxToBytes(without(make("a.m4a", `${AUDIO} -c:a alac`), "alac"), "mov");
    await expect(remuxed).rejects.toMatchObject({ code: "unsupported" });
  });

  test.each([
    ["sound", `-f lavfi -i color=s=64x64:d=9 -itsoffset 8 ${AUDIO}`],
    ["picture", `-f lavfi -i sine=d=9 -itsoffset 8 ${VIDEO} -fps_mode passthrough`],
  ])("goes on when the %s needs converting and starts later than the queues reach", async (_, inputs) => {
    const file = make("late.mkv", `${inputs} -c:v libx264 -c:a aac`);
    const copy = await remuxToBytes(file, "ts", { limits: { maxQueuedBuffers: 20 } });
    expect((await readPackets(copy)).packets.length).toBe((await readPackets(file)).packets.length);
  });

  test("goes by a track's codec when its declared type is another", async () => {
    const file = make("a.mkv", VIDEO);
    file[file.indexOf(Buffer.of(0x83, 0x81, 1)) + 2] = 2;
    expect((await readPackets(file)).packets[0]!.stream.type).toBe("audio");
    expect((await readPackets(await remuxToBytes(file, "mp4"))).packets[0]!.stream).toMatchObject({ codec: "h264" });
  });

  test("to a transport stream fills pauses only in proportion to the media", async () => {
    const file = make("slow.mkv", "-f lavfi -i color=s=16x16:r=1/50:d=10000 -c:v libx264");
    expect((await remuxToBytes(file, "ts")).length).toBeLessThan(5_000_000);
  });
});
