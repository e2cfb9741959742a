import * as fs from "node:fs";
import { join } from "node:path";
import { scratch } from "@sdk/test-support";
import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { Collector, chain, make, pattern, Script, type Step } from "./rig.js";

const base = scratch();
const text = (value: string) => Buffer.from(value);
const descriptors = () => (fs.existsSync("/proc/self/fd") ? fs.readdirSync("/proc/self/fd").length : 0);
const write = (options: object, ...steps: Step[]) =>
  chain(new Script(...steps), make("filesink", { location: path, ...options })).run();
let folder: string;
let path: string;
let openBefore: number;

beforeEach(() => {
  folder = fs.mkdtempSync(join(base, "case-"));
  path = join(folder, "a.bin");
  openBefore = descriptors();
});

afterEach(() => {
  expect(fs.readdirSync(folder).filter((name) => name.endsWith(".part"))).toEqual([]);
  expect(descriptors()).toBe(openBefore);
});

describe("filesrc", () => {
  it.each([0, 1, 4096, 700_001])("copies a file of %d bytes", async (size) => {
    const [data, copy] = [pattern(size), join(folder, "copy")];
    fs.writeFileSync(path, data);
    await chain(make("filesrc", { location: path }), make("filesink", { location: copy })).run();
    expect(fs.readFileSync(copy).equals(data)).toBe(true);
  });

  it("serves any range as a plain Uint8Array that later reads leave alone", async () => {
    const [data, sink] = [pattern(600_000), new Collector()];
    fs.writeFileSync(path, data);
    const pipeline = chain(make("filesrc", { location: path }), sink);
    await pipeline.setState("paused");
    const ranges = fc.sample(fc.tuple(fc.nat(610_000), fc.nat(300_000)), { seed: 1, numRuns: 60 });
    const reads = await Promise.all(ranges.map(async ([offset, length]) => sink.sinkPad.read(offset, length)));
    await pipeline.setState("null");
    for (const [n, [offset, length]] of ranges.entries()) {
      expect(reads[n]!.constructor).toBe(Uint8Array);
      expect(data.subarray(offset, offset + length).equals(reads[n]!)).toBe(true);
    }
  });

  it.each([
    ["missing", "no such file or directory"],
    [".", "it is a directory"],
  ])("says why it cannot read %s, and leaves the output alone", async (name, reason) => {
    const location = join(folder, name);
    fs.writeFileSync(path, "old");
    const run = chain(make("filesrc", { location }), make("filesink", { location: path })).run();
    await expect(run).rejects.toMatchObject({ code: "io", message: `cannot read ${location}: ${reason}` });
    expect(fs.readFileSync(path, "utf8")).toBe("old");
  });

  it.skipIf(!fs.existsSync("/dev/zero"))("pushes a device", async () => {
    const sink = new Collector();
    await chain(make("filesrc", { location: "/dev/zero", numBuffers: 2 }), sink).run();
    expect([sink.sinkPad.mode, sink.bytes]).toEqual(["push", Buffer.alloc(8192)]);
  });
});

it.runIf(process.platform === "linux")(
  "fdsrc pulls a file from where its descriptor stands, and leaves it open",
  async () => {
    fs.writeFileSync(path, "headbody");
    const [fd, sink] = [fs.openSync(path, "r"), new Collector()];
    fs.readSync(fd, Buffer.alloc(4));
    await chain(make("fdsrc", { fd }), sink).run();
    fs.closeSync(fd);
    expect([sink.sinkPad.mode, sink.bytes.toString()]).toEqual(["pull", "body"]);
  },
);

describe("filesink", () => {
  it("writes any mix of pieces, lists, patches and insertions", async () => {
    const noise = pattern(3_000_000);
    const size = fc.oneof(fc.nat(40), fc.nat(3000), fc.nat(1_500_000));
    const piece = fc.tuple(fc.nat(1_000_000), size).map(([from, length]) => noise.subarray(from, from + length));
    const edit = fc.record({ at: fc.nat(100), data: piece, insert: fc.boolean() });
    await fc.assert(
      fc.asyncProperty(fc.array(fc.oneof(piece, fc.array(piece), edit), { maxLength: 8 }), async (moves) => {
        let model = Buffer.alloc(0);
        const steps = moves.map((move): Step => {
          if (!("at" in move) || typeof move.at !== "number") {
            model = Buffer.concat([model, ...([move].flat() as Buffer[])]);
            return move as Step;
          }
          const { at, data: whole, insert } = move as { at: number; data: Buffer; insert: boolean };
          const offset = Math.floor((model.length * at) / 100);
          const data = insert ? whole : whole.subarray(0, model.length - offset);
          model = Buffer.concat([model.subarray(0, offset), data, model.subarray(offset + (insert ? 0 : data.length))]);
          return { type: "rewrite", offset, data, insert };
        });
        await write({}, ...steps);
        expect(fs.readFileSync(path).equals(model)).toBe(true);
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  it("writes more pieces than one system call takes", async () => {
    const data = pattern(1100 * 3000);
    await write(
      {},
      Array.from({ length: 3000 }, (_, n) => data.subarray(n * 1100, (n + 1) * 1100)),
    );
    expect(fs.readFileSync(path).equals(data)).toBe(true);
  });

  it("keeps the old file until the end, and after a failure", async () => {
    fs.writeFileSync(path, "old");
    const fail = () => {
      throw new Error(`${fs.readdirSync(folder).length} files, ${fs.readFileSync(path, "utf8")}`);
    };
    await expect(write({}, pattern(5_000_000), fail)).rejects.toThrow("2 files, old");
    expect(fs.readFileSync(path, "utf8")).toBe("old");
  });

  it("replaces the target of a link, and keeps its mode", async () => {
    const target = join(folder, "target");
    fs.symlinkSync("target", path);
    await write({}, text("first"));
    fs.chmodSync(target, 0o664);
    await write({}, text("second"));
    expect([fs.readlinkSync(path), fs.readFileSync(target, "utf8")]).toEqual(["target", "second"]);
    expect(fs.statSync(target).mode & 0o777).toBe(0o664);
  });

  it("without overwrite refuses a file that exists, or that appears meanwhile", async () => {
    const refusal = { code: "io", message: `${path} already exists; replace it with "overwrite"` };
    const appear = () => fs.writeFileSync(path, "theirs");
    await expect(write({ overwrite: false }, text("ours"), appear)).rejects.toMatchObject(refusal);
    await expect(write({ overwrite: false }, text("ours"))).rejects.toMatchObject(refusal);
    expect(fs.readFileSync(path, "utf8")).toBe("theirs");
    fs.rmSync(path);
    await write({ overwrite: false }, text("ours"));
    expect(fs.readFileSync(path, "utf8")).toBe("ours");
  });

  it.each([false, true])("refuses its own input under another name (append %s)", async (append) => {
    const location = join(folder, "link");
    fs.writeFileSync(path, "input");
    fs.linkSync(path, location);
    const run = chain(make("filesrc", { location: path }), make("filesink", { location, append })).run();
    await expect(run).rejects.toMatchObject({ code: "usage", message: expect.stringContaining("also the input") });
    expect(fs.readFileSync(location, "utf8")).toBe("input");
  });

  it("appends in place, and does not hold back a little data", async () => {
    fs.writeFileSync(path, "a");
    const written = () => vi.waitFor(() => expect(fs.readFileSync(path, "utf8")).toBe("ab"));
    await write({ append: true }, text("b"), written, text("c"));
    expect(fs.readFileSync(path, "utf8")).toBe("abc");
  });

  it("starts over after a seek", async () => {
    const location = join(folder, "out");
    fs.writeFileSync(path, "0123456789");
    const pipeline = chain(make("filesrc", { location: path }), make("filesink", { location, overwrite: false }));
    await pipeline.setState("playing");
    await vi.waitFor(() => expect(fs.existsSync(location)).toBe(true));
    await pipeline.seek({ format: "bytes", start: 6 });
    await pipeline.run();
    expect(fs.readFileSync(location, "utf8")).toBe("6789");
  });

  it("takes the longest name that the file system does", async () => {
    const location = join(folder, "é".repeat(127));
    await write({ location }, text("x"));
    expect(fs.readFileSync(location, "utf8")).toBe("x");
  });

  it.each([
    ["no/such", "no such file or directory"],
    [".", "it is a directory"],
  ])("says why it cannot write %s", async (name, reason) => {
    const location = join(folder, name);
    await expect(write({ location })).rejects.toMatchObject({
      code: "io",
      message: `cannot write ${location}: ${reason}`,
    });
  });

  it.skipIf(!fs.existsSync("/dev/full"))("reports a full disk", async () => {
    const run = write({ location: "/dev/full" }, text("x"));
    await expect(run).rejects.toMatchObject({
      code: "io",
      message: "cannot write /dev/full: no space left on the device",
    });
  });
});
