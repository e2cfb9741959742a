import {
  closeSync,
  copyFileSync,
  existsSync,
  linkSync,
  openSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { cli, has, run as runProgram } from "@sdk/test-support";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { bin, folders, sample, sampleBytes } from "./fixtures.js";

const folder = folders();
const oneLine = (text: string) => expect.stringMatching(new RegExp(`^media-sdk: .*${text}.*\n$`));
const until = (check: () => boolean) => vi.waitUntil(check, { timeout: 20_000, interval: 20 });

/** The first half of a stream that needs no seeking, after which a remux has begun to write and waits for more. */
const halfStream = () => cli(["remux", sample, "-", "--format", "mkv"]).bytes.subarray(0, 50_000);

describe("a bad input", () => {
  it.each([
    ["missing", undefined, "no such file"],
    ["empty", Buffer.alloc(0), "empty"],
    ["cut", sampleBytes.subarray(0, 30_000), "cut short"],
    ["unknown", Buffer.from(Array.from({ length: 999 }, (_, n) => (n * n * 7 + 3) % 251)), "type"],
  ])("that is %s gives one line, and leaves an earlier output alone", (_, bytes, message) => {
    const { run, at, cwd } = folder();
    if (bytes) writeFileSync(at("in"), bytes);
    writeFileSync(at("out.mkv"), "earlier");
    const before = readdirSync(cwd);
    expect(run("remux", "in", "out.mkv", "--overwrite")).toMatchObject({ status: 1, stderr: oneLine(message) });
    expect([readdirSync(cwd), readFileSync(at("out.mkv"), "utf8")]).toEqual([before, "earlier"]);
  });

  it("whose connection keeps dropping leaves nothing", async () => {
    const { start, cwd } = folder();
    const server = createServer((_, response) => {
      response.writeHead(200, { "content-length": sampleBytes.length });
      response.write(sampleBytes.subarray(0, 20_000), () => response.destroy());
    });
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => void server.close());
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/a.mp4`;
    expect(await start("remux", url, "out.mkv").ended).toMatchObject({ status: 1, stderr: oneLine("a.mp4") });
    expect(readdirSync(cwd)).toEqual([]);
  });
});

describe("a bad output", () => {
  it("that exists is replaced only with --overwrite", () => {
    const { run, at } = folder();
    writeFileSync(at("a.mkv"), "earlier");
    expect(run("remux", sample, "a.mkv")).toMatchObject({ status: 1, stderr: oneLine("--overwrite") });
    expect(readFileSync(at("a.mkv"), "utf8")).toBe("earlier");
    expect(run("remux", sample, "a.mkv", "--overwrite").status).toBe(0);
    expect(readFileSync(at("a.mkv")).includes("matroska")).toBe(true);
  });

  it("that is the input under another name is refused", () => {
    const { run, at } = folder();
    copyFileSync(sample, at("a.mp4"));
    linkSync(at("a.mp4"), at("b.mkv"));
    expect(run("remux", "a.mp4", "b.mkv", "--overwrite")).toMatchObject({ status: 2, stderr: oneLine("input") });
    expect(readFileSync(at("b.mkv")).equals(sampleBytes)).toBe(true);
  });

  it.skipIf(!existsSync("/dev/full"))("that is full gives one line", () => {
    const full = openSync("/dev/full", "w");
    onTestFinished(() => closeSync(full));
    for (const args of [
      ["remux", sample, "-", "--format", "mkv"],
      ["probe", sample],
    ]) {
      const outcome = cli(args, { stdio: ["ignore", full, "pipe"] });
      expect(outcome).toMatchObject({ status: 1, stderr: oneLine("no space") });
    }
  });

  it.skipIf(process.platform === "win32")("that runs out of room on the way leaves the earlier file", () => {
    const { at, cwd } = folder();
    writeFileSync(at("a.mkv"), "earlier");
    const args = [
      "-c",
      'ulimit -f 20; exec "$@"',
      "sh",
      process.execPath,
      bin,
      "remux",
      sample,
      "a.mkv",
      "--overwrite",
    ];
    expect(runProgram("sh", args, { cwd })).toMatchObject({ status: 1, stderr: oneLine("a.mkv") });
    expect([readdirSync(cwd), readFileSync(at("a.mkv"), "utf8")]).toEqual([["a.mkv"], "earlier"]);
  });

  it("whose reader has gone ends a listing quietly, and fails a remux", async () => {
    const { start } = folder();
    const jobs = [start("probe", sample, sample), start("remux", sample, "-", "--format", "mkv")];
    for (const { child } of jobs) child.stdout.destroy();
    expect(await jobs[0]!.ended).toMatchObject({ status: 0, stderr: "" });
    expect(await jobs[1]!.ended).toMatchObject({ status: 1, stderr: oneLine("") });
  });
});

describe.skipIf(process.platform === "win32")("a signal", () => {
  it.each([
    ["SIGINT", 130],
    ["SIGTERM", 143],
    ["SIGKILL", null],
  ] as const)("%s during a remux leaves the earlier file", async (signal, status) => {
    const { start, at, cwd } = folder();
    writeFileSync(at("a.mkv"), "earlier");
    const { child, ended } = start("remux", "-", "a.mkv", "--overwrite");
    child.stdin.write(halfStream());
    await until(() => readdirSync(cwd).length > 1);
    child.kill(signal);
    expect(await ended).toMatchObject({ status, stderr: status ? "media-sdk: interrupted\n" : "" });
    expect(readFileSync(at("a.mkv"), "utf8")).toBe("earlier");
    if (status) expect(readdirSync(cwd)).toEqual(["a.mkv"]);
  });

  it("ends a launch with EOS, so that its file is finished", async () => {
    const { start, at, cwd } = folder();
    const { child, output, ended } = start("launch", "-v", "fdsrc ! typefind ! filesink location=a.bin");
    const bytes = Buffer.concat(Array.from({ length: 5 }, () => sampleBytes));
    await new Promise((resolve) => child.stdin.write(bytes, resolve));
    await until(() => output.stdout.includes("caps"));
    child.kill("SIGINT");
    expect((await ended).status).toBe(0);
    const written = readFileSync(at("a.bin"));
    expect([readdirSync(cwd), written.length > 0, written.equals(bytes.subarray(0, written.length))]).toEqual([
      ["a.bin"],
      true,
      true,
    ]);
  });

  it("aborts a launch that EOS has not ended", async () => {
    const line = "fakesrc ! a/b ! identity sleep-time=60000000 ! fakesink";
    const { child, output, ended } = folder().start("launch", "-v", line);
    await until(() => output.stdout.includes("caps"));
    child.kill("SIGINT");
    await until(() => output.stderr.includes("interrupt again"));
    await sleep(100);
    child.kill("SIGINT");
    expect((await ended).status).toBe(130);
  });
});

describe.skipIf(process.platform !== "linux" || !has("script"))("on a terminal", () => {
  it("long work shows a progress bar, which is erased at the end", () => {
    const line = `filesrc location="$SAMPLE" ! qtdemux ! video/x-h264 ! identity sleep-time=6000 ! fakesink`;
    const env = { ...process.env, TERM: "xterm", SHELL: "/bin/sh", NODE: process.execPath, BIN: bin, SAMPLE: sample };
    const { stdout } = runProgram("script", ["-qec", `"$NODE" "$BIN" launch ${line}`, "/dev/null"], { env });
    expect(stdout).toMatch(/\[#+-*\] +\d+% {2}00:0\d\.\d+ of 00:06/);
    expect(stdout.endsWith("\r\x1b[K")).toBe(true);
  });
});
