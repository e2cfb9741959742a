import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { cli, ffprobePackets, has, root, run, scratch } from "@sdk/test-support";
import { describe, expect, test } from "vitest";

const folder = scratch();
const sample = join(root, "samples/sample.mp4");
let runs = 0;

/** Runs one line through both programs, each in an empty folder, and returns the two folders. */
function both(line) {
  const words = line.split(" ").map((word) => word.replace("SAMPLE", sample));
  return [
    (options) => run("gst-launch-1.0", ["-q", ...words], options),
    (options) => cli(["launch", ...words], options),
  ].map((launch) => {
    const cwd = join(folder, String(runs++));
    mkdirSync(cwd);
    const { status, stderr } = launch({ cwd });
    expect(status, stderr).toBe(0);
    return cwd;
  });
}

const raw = (format, rate = 8000, channels = 1) => `audio/x-raw,format=${format},rate=${rate},channels=${channels}`;
const tone = (properties, caps = raw("S16LE")) =>
  `audiotestsrc num-buffers=20 ${properties}${properties && " "}! ${caps}`;
const OUT = "filesink location=a";

describe.skipIf(!has("gst-launch-1.0", "ffprobe"))("a launch line gives what GStreamer gives", () => {
  test.each([
    `${tone("")} ! volume volume=0.5 ! wavenc ! filesink location=a.wav`,
    `${tone("freq=1000", raw("S16LE", 44100, 2))} ! wavenc ! ${OUT}`,
    `audiotestsrc num-buffers=3 ! ${OUT}`,
    `${tone("wave=square freq=333 volume=0.3")} ! ${OUT}`,
    `${tone("wave=saw", raw("S32LE", 48000, 2))} ! ${OUT}`,
    `${tone("wave=triangle samplesperbuffer=100", raw("F32LE"))} ! ${OUT}`,
    `${tone("wave=4")} ! ${OUT}`,
    `${tone("")} ! volume volume=3.3 ! ${OUT}`,
    `${tone("", raw("F32LE"))} ! volume volume=0.7 ! ${OUT}`,
    `${tone("")} ! volume mute=true ! ${OUT}`,
    `${tone("")} ! audioconvert ! ${raw("F32LE")} ! ${OUT}`,
    `${tone("")} ! audioconvert ! ${raw("S24BE", 8000, 2)} ! ${OUT}`,
    `${tone("")} ! level ! identity ! queue max-size-buffers=2 ! ${OUT}`,
    `${tone("")} ! tee name=t ! queue ! volume volume=0.25 ! ${OUT} t. ! queue ! filesink location=b`,
    `audiomixer name=m ! ${raw("S16LE")} ! ${OUT} ${tone("freq=300")} ! m. ${tone("freq=700 volume=0.5")} ! m.`,
    `concat name=c ! ${OUT} ${tone("freq=300")} ! c. ${tone("wave=square")} ! c.`,
    `fakesrc num-buffers=5 sizetype=fixed sizemax=300 filltype=pattern-span ! ${OUT}`,
    `filesrc location=SAMPLE blocksize=777 ! typefind ! queue ! ${OUT}`,
    `filesrc location=SAMPLE ! qtdemux name=d d.video_0 ! ${OUT}`,
  ])("byte for byte: %s", (line) => {
    const [theirs, ours] = both(line);
    const files = (cwd) => readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name)).toString("hex")]);
    expect(files(theirs)[0][1].length).toBeGreaterThan(0);
    expect(files(ours)).toEqual(files(theirs));
  });

  // The tolerance is a share of full scale. Resamplers start and end differently, so 256 samples at each end are left out.
  // GStreamer's output is up to half an input sample out of phase with the ideal, which at 100 Hz is 0.53% of full scale.
  test.each([
    [`${tone("", raw("F32LE"))} ! audioconvert dithering=none ! ${raw("S16LE")} ! ${OUT}`, 1 / 32768],
    [`${tone("", raw("S16LE", 8000, 2))} ! audioconvert dithering=none ! ${raw("S16LE")} ! ${OUT}`, 1 / 32768],
    [`${tone("freq=100", raw("S16LE", 44100))} ! audioresample ! ${raw("S16LE", 48000)} ! ${OUT}`, 0.006],
    [`${tone("freq=100", raw("S16LE", 48000, 2))} ! audioresample ! ${raw("S16LE", 8000, 2)} ! ${OUT}`, 0.006],
  ])("within a tolerance: %s", (line, tolerance) => {
    const [theirs, ours] = both(line).map((cwd) => new Int16Array(new Uint8Array(readFileSync(join(cwd, "a"))).buffer));
    expect(Math.abs(ours.length - theirs.length)).toBeLessThanOrEqual(2);
    const errors = Array.from(theirs.subarray(256, -256), (value, n) => Math.abs(value - ours[n + 256]) / 32768);
    expect(errors.length).toBeGreaterThan(1000);
    expect(Math.max(...errors)).toBeLessThanOrEqual(tolerance);
  });

  test("the same packets in Matroska", () => {
    const line =
      "filesrc location=SAMPLE ! qtdemux name=d matroskamux name=m ! filesink location=a.mkv d.video_0 ! queue ! m.";
    const [theirs, ours] = both(line).map((cwd) =>
      ffprobePackets(join(cwd, "a.mkv")).map(({ md5, key }) => [md5, key]),
    );
    expect(theirs.length).toBeGreaterThan(50);
    expect(ours).toEqual(theirs);
  });
});

test("a demuxer feeds a muxer with no queue elements", () => {
  const output = join(folder, "out.mkv");
  const line = "! qtdemux name=d matroskamux name=m ! filesink OUT d.video_0 ! m. d.audio_0 ! m.".split(" ");
  const { status } = cli([
    "launch",
    "filesrc",
    `location=${sample}`,
    ...line.map((word) => word.replace("OUT", `location=${output}`)),
  ]);
  const counts = (path) =>
    JSON.parse(cli(["probe", "--json", "--count", path]).stdout).streams.map(({ codec, bytes }) => [codec, bytes]);
  expect([status, existsSync(output)]).toEqual([0, true]);
  expect(counts(output)).toEqual(counts(sample));
});
