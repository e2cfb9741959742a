import { PushSrc } from "@sdk/base-elements";
import { defineElement, MediaBuffer, type RewriteEvent } from "@sdk/flow";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { chain, data, drain, make } from "./rig.js";

class Editor extends PushSrc {
  static readonly definition = defineElement({
    name: "editor",
    class: "Source",
    description: "",
    pads: { src: "ANY" },
  });
  steps: (Uint8Array | RewriteEvent)[] = [];
  override async create() {
    const step = this.steps.shift();
    if (!step || step instanceof Uint8Array) return step && new MediaBuffer(step);
    await this.srcPad.pushEvent(step);
    return [];
  }
}
const editor = (...steps: Editor["steps"]) => Object.assign(new Editor(), { steps });

describe("blobs", () => {
  it.each([
    ["a Blob", new Blob([data]), data],
    ["a view", data.subarray(5), data.subarray(5)],
    ["an ArrayBuffer", data.buffer, data],
    ["an empty Blob", new Blob([]), Buffer.alloc(0)],
  ])("blobsrc pushes and serves %s", async (_, blob, expected) => {
    expect((await drain(make("blobsrc", { blob }))).equals(expected)).toBe(true);
    expect((await drain(make("blobsrc", { blob }), 400_000)).equals(expected)).toBe(true);
  });

  it("blobsink follows any mix of appends, patches and insertions", async () => {
    const move = fc.tuple(
      fc.constantFrom("append", "patch", "insert"),
      fc.nat(100),
      fc.oneof(fc.nat(9), fc.nat(1_400_000)),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(move), async (moves) => {
        let model = Buffer.alloc(0);
        const steps = moves.map(([kind, percent, size]) => {
          const offset = kind === "append" ? model.length : Math.floor((model.length * percent) / 100);
          const piece = data.subarray(
            percent,
            percent + (kind === "patch" ? Math.min(size, model.length - offset) : size),
          );
          model = Buffer.concat([
            model.subarray(0, offset),
            piece,
            model.subarray(offset + (kind === "patch" ? piece.length : 0)),
          ]);
          return kind === "append"
            ? piece
            : ({ type: "rewrite", offset, data: piece, insert: kind === "insert" } as const);
        });
        expect((await drain(editor(...steps))).equals(model)).toBe(true);
      }),
      { seed: 1, numRuns: 40 },
    );
  });
});

describe("streams", () => {
  const bridge = (from: unknown, to: unknown) =>
    chain(make("webstreamsrc", { stream: from }), make("webstreamsink", { stream: to }));

  it("carry everything, close the output and release both locks", async () => {
    const [from, { readable, writable }] = [new Blob([data, data]).stream(), new TransformStream()];
    const [bytes] = await Promise.all([new Response(readable).arrayBuffer(), bridge(from, writable).run()]);
    expect(Buffer.from(bytes).equals(Buffer.concat([data, data]))).toBe(true);
    expect([from.locked, writable.locked]).toEqual([false, false]);
  });

  it("hold an endless input back behind a stalled output, and cancel it on abort", async () => {
    let [made, cancelled] = [0, false];
    const from = new ReadableStream({
      pull: (controller) => {
        made += 50_000;
        controller.enqueue(data.subarray(0, 50_000));
      },
      cancel: () => void (cancelled = true),
    });
    const to = new WritableStream({ write: () => new Promise(() => {}) });
    await expect(bridge(from, to).run({ signal: AbortSignal.timeout(100) })).rejects.toMatchObject({ code: "aborted" });
    expect([made < 2_000_000, cancelled]).toEqual([true, true]);
  });

  it("report the errors of either side, and abort the output", async () => {
    let aborted = false;
    const broken = new ReadableStream({ pull: () => Promise.reject(new Error("no signal")) });
    const run = bridge(broken, new WritableStream({ abort: () => void (aborted = true) })).run();
    await expect(run).rejects.toMatchObject({ code: "io", message: "cannot read the stream: no signal" });
    expect(aborted).toBe(true);
    const refusing = new WritableStream({ write: () => Promise.reject(new Error("no room")) });
    await expect(bridge(new Blob([data]).stream(), refusing).run()).rejects.toThrow("cannot write the stream: no room");
  });

  it("patch a file stream, and go on at its end", async () => {
    const calls: unknown[] = [];
    const stream = Object.assign(new WritableStream({ write: (chunk) => void calls.push(chunk) }), { seek() {} });
    const sink = make("webstreamsink", { stream });
    const patch = { type: "rewrite", offset: 1, data: Uint8Array.of(9) } as const;
    expect([false, true].map((insert) => sink.sinkPads[0]!.query({ type: "rewrite", insert }))).toEqual([true, false]);
    await chain(editor(Uint8Array.of(1, 2, 3), patch, Uint8Array.of(4)), sink).run();
    expect(calls).toEqual([
      Uint8Array.of(1, 2, 3),
      { type: "write", position: 1, data: Uint8Array.of(9) },
      { type: "seek", position: 3 },
      Uint8Array.of(4),
    ]);
  });
});
