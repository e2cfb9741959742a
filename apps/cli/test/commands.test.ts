import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cli, ffmpeg, has, root, run as runProgram } from "@sdk/test-support";
import { describe, expect, it } from "vitest";
import { folders, jsonLines, sample, sampleBytes } from "./fixtures.js";

const folder = folders();
const counts = (file: string) =>
  jsonLines(cli(["probe", "--json", "--count", file]).stdout)[0].streams.map(
    ({ packets }: { packets: number }) => packets,
  );

describe("usage", () => {
  it("prints its version and help", () => {
    const { version } = JSON.parse(readFileSync(join(root, "apps/cli/package.json"), "utf8"));
    expect(cli(["--version"])).toMatchObject({ status: 0, stdout: `${version}\n` });
    expect(cli(["remux", "--help"])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/--overwrite.*--plugin/s),
    });
  });

  it.each([
    ["probr", "Did you mean probe?"],
    ["remux a", "missing required argument 'out'"],
    ["remux a b --start 1:75", "[hh:]mm:ss.fff"],
    ["remux a b --streams sound", "video, audio"],
    ["probe a --limit depth=1", "maxDepth"],
    ["launch fakesrc ! fakesnk", 'did you mean "fakesink"?'],
  ])("exits 2 with one line for: %s", (line, message) => {
    const { status, stdout, stderr } = cli(line.split(" "));
    expect([status, stdout, stderr.split("\n")]).toEqual([2, "", [expect.stringContaining(message), ""]]);
  });
});

describe("typefind and probe", () => {
  it("name each file as it was typed, and go on after a bad one", () => {
    const { run, at } = folder();
    copyFileSync(sample, at("a b.txt"));
    writeFileSync(at("empty"), "");
    const found = run("typefind", "--json", "missing", "empty", "./a b.txt");
    expect(jsonLines(found.stdout)).toMatchObject([
      { file: "missing", caps: null, error: { code: "io" } },
      { file: "empty", caps: null },
      { file: "./a b.txt", mime: "video/mp4", extension: "mp4", probability: 100 },
    ]);
    const probed = run("probe", "--json", "missing", "./a b.txt");
    expect(jsonLines(probed.stdout)).toMatchObject([{ file: "missing", error: { code: "io" } }, { container: "mp4" }]);
    expect([found.status, probed.status]).toEqual([1, 1]);
  });

  it("describe the sample as its script made it, also from standard input", () => {
    const { stdout, status } = cli(["probe", "--json", "--count", "-"], { input: sampleBytes });
    expect([status, ...jsonLines(stdout)]).toMatchObject([
      0,
      {
        file: "-",
        duration: expect.closeTo(6, 1),
        tags: { title: "Test pattern" },
        streams: [
          { type: "video", codec: "h264", width: 320, height: 180, packets: 150, duration: expect.closeTo(6, 1) },
          { type: "audio", codec: "aac", codecString: "mp4a.40.2", sampleRate: 48000, channels: 2, language: "eng" },
        ],
        warnings: [],
      },
    ]);
  });

  it("keep control characters in tags and names from the terminal", () => {
    const { run, at } = folder();
    const [title, name] = ["\x1b[2J\x9b\r\n\u202eA", "a\x1b]0;\x07\n.mp4"];
    const bytes = Buffer.from(sampleBytes);
    bytes.write(title, bytes.indexOf("Test pattern"));
    writeFileSync(at(name), bytes);
    const [text, json] = [run("probe", name, `no${name}`), run("probe", "--json", name)];
    const all = [text, json, run(name), run("launch", name)].map(({ stdout, stderr }) => stdout + stderr).join("");
    expect(all).not.toMatch(/(?!\n)[\p{Cc}\u202e]/u);
    expect(text.stdout).toContain(String.raw`\u001b[2J\u009b\r\n\u202eA`);
    expect(jsonLines(json.stdout)).toMatchObject([{ file: name, tags: { title } }]);
  });

  it("take a limit", () => {
    const { stdout } = cli(["probe", "--json", sample, "--limit", "max-streams=1"]);
    expect(jsonLines(stdout)).toMatchObject([{ error: { code: "limit" } }]);
  });

  it.skipIf(!has("ffmpeg"))("show cover art by its size", () => {
    const { run, at } = folder();
    ffmpeg("-i", sample, "-frames:v", "1", at("a.png"));
    ffmpeg(
      "-i",
      sample,
      "-i",
      at("a.png"),
      ..."-map 0:a -map 1 -c copy -disposition:v attached_pic".split(" "),
      at("a.m4a"),
    );
    const [{ tags }] = jsonLines(run("probe", "--json", "a.m4a").stdout);
    expect(tags.images).toMatchObject([{ mime: "image/png", size: readFileSync(at("a.png")).length }]);
    expect(tags.images[0]).not.toHaveProperty("data");
  });
});

describe("remux", () => {
  it("copies every packet in silence, to a file or between standard streams", () => {
    const { run, at } = folder();
    expect(run("remux", sample, "a.mkv")).toMatchObject({ status: 0, stdout: "", stderr: "" });
    writeFileSync(at("b.mkv"), cli(["remux", "-", "-", "--format", "mkv"], { input: sampleBytes }).bytes);
    const expected = counts(sample);
    expect([counts(at("a.mkv")), counts(at("b.mkv"))]).toEqual([expected, expected]);
  });

  it("passes on a range, a selection and the muxer's properties", () => {
    const { run, at } = folder();
    const flags = "--start 0:02.5 --end 4 --streams 0,audio --exclude 1 --set writing-app=tester";
    expect(run("remux", sample, "a.mkv", ...flags.split(" ")).stderr).toBe("");
    expect(counts(at("a.mkv"))).toEqual([50]);
    expect(readFileSync(at("a.mkv")).includes("tester")).toBe(true);
  });

  it("names the flag that leaves out a stream that the target cannot carry", () => {
    const { run } = folder();
    expect(run("remux", sample, "a.aac")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/h264.*--exclude 0\n$/),
    });
  });
});

describe("launch", () => {
  it("demuxes and muxes with no queues, and reports caps, counters and the graph", () => {
    const { run, at } = folder();
    const rest = "! qtdemux name=d matroskamux name=m ! filesink location=a.mkv d.video_0 ! m. d.audio_0 ! m.";
    copyFileSync(sample, at("a b.mp4"));
    const flags = ["-v", "-q", "-e", "--stats", "--dot", "a.dot"];
    const { status, stdout } = run("launch", ...flags, "filesrc", "location=a b.mp4", ...rest.split(" "));
    const [video, audio] = counts(sample);
    expect([status, counts(at("a.mkv"))]).toEqual([0, [video, audio]]);
    expect(stdout.match(/^d\.video_0: caps = video\/x-h264/gm)).toHaveLength(1);
    expect(stdout).toMatch(new RegExp(`^m +${video + audio} .* ms$`, "m"));
    expect(readFileSync(at("a.dot"), "utf8")).toMatch(/video_0 to video_0\\nvideo\/x-h264.*150 buffers/);
  });

  it("prints what elements post", () => {
    const { stdout } = cli(["launch", "-m", "audiotestsrc num-buffers=10 ! level ! fakesink"]);
    expect(stdout).toMatch(/^level0: level \{.*"rms"/m);
  });

  it.skipIf(!has("gst-launch-1.0"))("reads words as gst-launch does", () => {
    const values = ["a b", '"c d"', String.raw`e\,f`, "g!h=(i)", "it's"];
    const branches = values.flatMap((value) => ["t.", "!", "queue", "!", "filesink", `location=${value}`]);
    const words = [..."( fakesrc num-buffers = 1 ! tee name=t )".split(" "), ...branches];
    const [ours, theirs] = [folder(), folder()];
    ours.run("launch", ...words);
    runProgram("gst-launch-1.0", words, { cwd: theirs.cwd });
    expect(readdirSync(theirs.cwd)).toHaveLength(values.length);
    expect(readdirSync(ours.cwd)).toEqual(readdirSync(theirs.cwd));
  });

  it("keeps its reports out of a stream on standard output", () => {
    const { bytes, stderr } = cli(["launch", "--stats", "filesrc", `location=${sample}`, "!", "fdsink"]);
    expect([bytes.equals(sampleBytes), stderr]).toEqual([true, expect.stringContaining("buffers in")]);
  });
});

describe("npm start", () => {
  const start = (args: string[], env = {}) =>
    runProgram(process.execPath, ["tools/repo/start.js", ...args], { cwd: root, env: { ...process.env, ...env } });

  it("probes and remuxes the sample", () => {
    expect(start([])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/h264.*\$ media-sdk remux.*150 packets/s),
    });
  });

  it("passes arguments on, with paths from where they were typed", () => {
    const { stdout } = start(["typefind", "sample.mp4"], { INIT_CWD: join(root, "samples") });
    expect(stdout).toMatch(/^sample\.mp4: video\/quicktime/);
  });
});
