import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough, Readable, Writable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { has, root, run, scratch } from "@sdk/test-support";
import { describe, expect, it } from "vitest";
import { Collector, chain, make, pattern, Script } from "./rig.js";

const folder = scratch();
const data = pattern(3_000_000);
const input = join(folder, "input");
writeFileSync(input, data);

/** A program that copies from one element to another, and that has to exit by itself. */
function program(source: [string, object], sink: [string, object], abortAfter?: number) {
  const code = `
    import { Pipeline } from "@sdk/flow";
    import node from "@sdk/plugin-node";
    import { Registry } from "@sdk/registry";
    const [registry, pipeline] = [new Registry([node]), new Pipeline()];
    const [source, sink] = await Promise.all(${JSON.stringify([source, sink])}.map((args) => registry.make(...args)));
    pipeline.add(source).link(pipeline.add(sink));
    const signal = ${abortAfter ? `AbortSignal.timeout(${abortAfter})` : undefined};
    await pipeline.run({ signal }).catch((error) => console.error(error.code + ": " + error.message));`;
  return ["--input-type=module", "-e", code];
}

function launch(...args: Parameters<typeof program>) {
  const child = spawn(process.execPath, program(...args), { cwd: root, timeout: 20_000 });
  const ended = Promise.all([once(child, "exit"), buffer(child.stderr)]);
  return { child, outcome: ended.then(([[status], stderr]) => `${status} ${stderr.toString()}`.trim()) };
}

describe("standard streams", () => {
  it("carry everything between pipes", async () => {
    const { child, outcome } = launch(["fdsrc", {}], ["fdsink", {}]);
    child.stdin.end(data);
    expect((await buffer(child.stdout)).equals(data)).toBe(true);
    expect(await outcome).toBe("0");
  });

  it("report a reader that has gone", async () => {
    const { child, outcome } = launch(["filesrc", { location: input }], ["filesink", { location: "/dev/stdout" }]);
    child.stdout.destroy();
    expect(await outcome).toBe("0 io: cannot write /dev/stdout: the reader closed the pipe");
  });

  it.each([
    ["read", ["fdsrc", {}]],
    ["write", ["filesrc", { location: input }]],
  ] as const)("let the process exit after an abort during a blocked %s", async (_, source) => {
    const { outcome } = launch([...source], ["fdsink", {}], 100);
    expect(await outcome).toBe("0 aborted: the job was aborted");
  });

  it.skipIf(!has("sh"))("leave no file when the size limit cuts a write short", () => {
    const args = program(["filesrc", { location: input }], ["filesink", { location: join(folder, "limited") }]);
    const { stderr } = run("sh", ["-c", 'ulimit -f 100; exec "$@"', "sh", process.execPath, ...args], { cwd: root });
    expect(stderr).toMatch(/^io: cannot write .*limited: the file is too large/);
    expect(readdirSync(folder).filter((name) => name.includes("limited"))).toEqual([]);
  });
});

describe.skipIf(!has("mkfifo"))("a FIFO", () => {
  const fifo = (name: string) => {
    run("mkfifo", [join(folder, name)]);
    return { location: join(folder, name) };
  };

  it.each(["reader", "writer"])("carries everything when its %s comes first", async (first) => {
    const [options, sink] = [fifo(first), new Collector()];
    const pipelines = [chain(make("filesrc", options), sink), chain(new Script(data), make("filesink", options))];
    if (first === "writer") pipelines.reverse();
    await Promise.all([pipelines[0]!.run(), new Promise((go) => setTimeout(go, 30)).then(() => pipelines[1]!.run())]);
    expect(sink.bytes.equals(data)).toBe(true);
  });

  it("that nobody opens does not keep the process from exiting", async () => {
    const { outcome } = launch(["filesrc", fifo("in")], ["filesink", fifo("out")], 100);
    expect(await outcome).toBe("0 aborted: the job was aborted");
  });
});

describe("Node streams", () => {
  const bridge = (from: unknown, to: unknown, options = {}) =>
    chain(make("nodestreamsrc", { stream: from }), make("nodestreamsink", { stream: to, ...options }));

  it("carry bytes from an async iterable, and end the output", async () => {
    async function* pieces() {
      for (let at = 0; at < data.length; at += 70_000) yield readFileSync(input).subarray(at, at + 70_000);
    }
    const output = new PassThrough();
    const [bytes] = await Promise.all([buffer(output), bridge(pieces(), output).run()]);
    expect(bytes.equals(data)).toBe(true);
  });

  it("leave the output open when asked to", async () => {
    const output = new PassThrough();
    await bridge(Readable.from([Buffer.from("a")]), output, { end: false }).run();
    expect([output.read().toString(), output.writable, output.listenerCount("error")]).toEqual(["a", true, 0]);
  });

  it("hold an endless input back behind a stalled output, and are destroyed on abort", async () => {
    let made = 0;
    const from = new Readable({ read: () => void from.push(data.subarray(0, 65_536), void (made += 65_536)) });
    const to = new Writable({ write() {} });
    await expect(bridge(from, to).run({ signal: AbortSignal.timeout(200) })).rejects.toMatchObject({ code: "aborted" });
    expect(made).toBeLessThan(6_000_000);
    expect([from.destroyed, to.destroyed]).toEqual([true, true]);
  });

  it("report the errors of either side", async () => {
    const broken = new Readable({ read: () => void broken.destroy(new Error("no signal")) });
    await expect(bridge(broken, new PassThrough()).run()).rejects.toMatchObject({
      code: "io",
      message: "cannot read the stream: no signal",
    });
    const refusing = new Writable({ write: (_chunk, _encoding, done) => done(new Error("no room")) });
    await expect(bridge(Readable.from([data]), refusing, { end: false }).run()).rejects.toMatchObject({
      code: "io",
      message: "cannot write the stream: no room",
    });
    await expect(bridge(Readable.from(["text"]), new PassThrough()).run()).rejects.toMatchObject({ code: "usage" });
  });
});
