import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ffmpeg, ffprobePackets, has, remuxToBytes, scratch } from "@sdk/test-support";
import { expect, test } from "vitest";

const folder = scratch();

test.skipIf(!has("ffmpeg", "ffprobe"))(
  "audio past the end of an edit is kept, and is neither heard nor timed",
  async () => {
    const [source, copy] = [join(folder, "a.mp4"), join(folder, "a.mkv")];
    ffmpeg("-f", "lavfi", "-i", "sine=r=48000:d=1", source);
    const file = readFileSync(source);
    // The first edit's duration, in the movie's milliseconds.
    file.writeUInt32BE(500, file.indexOf("elst") + 12);
    writeFileSync(copy, await remuxToBytes(file, "mkv"));

    const times = ffprobePackets(copy).map(({ pts }) => pts);
    expect(times).toHaveLength(ffprobePackets(source).length);
    expect(times.filter((time, n) => time <= times[n - 1])).toEqual([]);
    expect(times.at(-1)).toBeLessThan(0.53);
    // FFmpeg 5 plays the 1,024 samples of priming in Matroska, and later versions do not.
    const samples = ffmpeg("-i", copy, "-f", "s16le", "-").bytes.length / 2;
    expect([24_000, 25_024]).toContain(samples);
  },
);
