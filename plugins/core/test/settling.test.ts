import { getEventListeners } from "node:events";
import { BaseSink, BaseSrc, BaseTransform } from "@sdk/base-elements";
import { defineElement, type Element, MediaBuffer, type MediaError, type Segment, TestClock } from "@sdk/flow";
import fc from "fast-check";
import { expect, it } from "vitest";
import { graph, MS, make, turn } from "./graph.js";

const FRAMES = 12;
const open = new Set<Element>();
const faults: string[] = [];

/** Waits for nothing, for a few microtasks, or for a turn of the event loop. */
function dawdle(pace: number): Promise<unknown> | undefined {
  return pace === 0 ? undefined : pace === 1 ? Promise.resolve().then(() => {}) : turn();
}
const after = <T>(pace: number, work: () => T) => dawdle(pace)?.then(work) ?? work();

class Source extends BaseSrc {
  static readonly definition = defineElement({
    name: "source",
    class: "Source",
    description: "",
    pads: { src: "a/b" },
  });
  override format = "time" as const;
  delay = 0;
  next = 0;
  override start() {
    this.next = 0;
    return after(this.delay, () => void open.add(this));
  }
  override stop() {
    return after(this.delay, () => void open.delete(this));
  }
  override isSeekable() {
    return true;
  }
  override doSeek({ start }: Segment) {
    return after(this.delay, () => void (this.next = start / MS));
  }
  override create() {
    const frame = () => new MediaBuffer(Uint8Array.of(this.next), { pts: this.next++ * MS, duration: MS });
    return after(this.delay, () => (this.next < FRAMES ? frame() : undefined));
  }
}

class Slow extends BaseTransform {
  static readonly definition = defineElement({
    name: "slow",
    class: "",
    description: "",
    pads: { sink: "ANY", src: "ANY" },
  });
  override async transformIp() {
    await turn();
  }
}

/** Checks that buffers come one at a time, while it is open, and after caps and a segment. */
class Sink extends BaseSink {
  static readonly definition = defineElement({ name: "sink", class: "Sink", description: "", pads: { sink: "ANY" } });
  override dropOutOfSegment = false;
  delay = 0;
  busy = false;
  values: number[] = [];
  override start() {
    this.values = [];
    return after(this.delay, () => void open.add(this));
  }
  override stop() {
    open.delete(this);
  }
  override flush() {
    if (this.busy) faults.push("a flush ended during a render");
    this.values = [];
  }
  override render({ data }: MediaBuffer) {
    const types = this.sinkPad.stickyEvents.map(({ type }) => type).join();
    if (this.busy || !open.has(this)) faults.push("rendered while busy or closed");
    if (types !== "stream-start,caps,segment") faults.push(`rendered after ${types}`);
    this.busy = true;
    this.values.push(data[0]!);
    return after(this.delay, () => void (this.busy = false));
  }
}

const delay = fc.integer({ min: 0, max: 2 });
const filters = fc.array(fc.constantFrom("queue", "small queue", "identity", "slow"), { maxLength: 2 });
const shape = fc.record({
  sources: fc.array(fc.record({ delay, filters }), { minLength: 1, maxLength: 2 }),
  merger: fc.constantFrom("funnel", "concat"),
  sinks: fc.array(fc.record({ delay, filters, sync: fc.boolean(), queued: fc.nat(9) }), { minLength: 1, maxLength: 3 }),
});
const step = fc.record({
  action: fc.constantFrom(
    "null",
    "ready",
    "paused",
    "paused",
    "playing",
    "playing",
    "seek",
    "seek",
    "seek",
    "run",
    "abort",
    "eos",
  ),
  frame: fc.nat(FRAMES),
  wait: fc.integer({ min: 0, max: 5 }),
});
type Shape = typeof shape extends fc.Arbitrary<infer T> ? T : never;

function build({ sources, merger, sinks }: Shape, clock: TestClock) {
  const filter = (name: string) =>
    name === "slow" ? new Slow() : name === "small queue" ? make("queue", { maxSizeBuffers: 1 }) : make(name);
  const [merge, tee] = [make(sources.length > 1 ? merger : "identity"), make("tee")];
  const ends = sinks.map(({ delay, sync }) => Object.assign(new Sink({ sync }), { delay }));
  const rows = [
    ...sources.map(({ delay, filters }) => [Object.assign(new Source(), { delay }), ...filters.map(filter), merge]),
    [merge, tee],
    ...sinks.map(({ filters, queued }, n) => [
      tee,
      ...(queued ? [make("queue")] : []),
      ...filters.map(filter),
      ends[n]!,
    ]),
  ];
  return { pipeline: graph(rows, { clock }), ends };
}

it("settles after any sequence of state changes, seeks and aborts over a branching graph", async () => {
  await fc.assert(
    fc.asyncProperty(
      shape,
      fc.array(step, { maxLength: 12, size: "max" }),
      fc.nat(FRAMES),
      async (shape, steps, last) => {
        const clock = new TestClock();
        const { pipeline, ends } = build(shape, clock);
        // Without a queue in each branch, a preroll can stall, as in GStreamer. Nothing else may.
        const mayStall = shape.sinks.length > 1 && shape.sinks.some(({ queued }) => !queued);
        const allowed = ["aborted", "usage", ...(mayStall ? ["stalled"] : [])];
        const signals: AbortSignal[] = [];
        let controller = new AbortController();
        let pending = 0;
        const track = (promise: Promise<void>) => {
          pending++;
          void promise
            .catch(
              (error: MediaError) => allowed.includes(error.code) || faults.push(`${error.code}: ${error.message}`),
            )
            .finally(() => pending--);
        };
        const settle = async () => {
          for (let n = 0; pending > 0; n++) {
            if (n > 2000) throw new Error(`did not settle in ${pipeline.state}`);
            await clock.advance(MS);
          }
        };
        open.clear();
        faults.length = 0;

        for (const { action, frame, wait } of steps) {
          if (action === "seek") track(pipeline.seek({ start: frame * MS }));
          else if (action === "eos") pipeline.sendEos();
          else if (action === "abort") controller.abort();
          else if (action !== "run") track(pipeline.setState(action));
          else {
            controller = new AbortController();
            signals.push(controller.signal);
            track(pipeline.run({ signal: controller.signal }));
          }
          if (wait < 2) await dawdle(wait);
          for (let n = 1; n < wait; n++) await clock.advance(MS);
        }
        // Whatever came before, the pipeline either plays to the end or stops when told.
        track(last % 2 ? pipeline.run() : pipeline.setState("null"));
        await settle();
        expect([pipeline.state, open.size, clock.pending, faults]).toEqual(["null", 0, [], []]);
        expect(signals.flatMap((signal) => getEventListeners(signal, "abort"))).toEqual([]);
        if (mayStall) return;

        // And it is as good as new.
        track(
          pipeline
            .setState("paused")
            .then(() => pipeline.seek({ start: last * MS }))
            .then(() => pipeline.run()),
        );
        await settle();
        const from = (first: number) => Array.from({ length: FRAMES - first }, (_, n) => first + n);
        const second = shape.sources.length === 1 ? [] : from(last);
        const sorted = (values: number[]) => values.toSorted((a, b) => a - b);
        expect([open.size, faults]).toEqual([0, []]);
        // A queue after concat can let the first input finish before the seek, which then goes to the second.
        if (shape.sources.length > 1 && shape.merger === "concat") return;
        for (const sink of ends) expect(sorted(sink.values)).toEqual(sorted([...from(last), ...second]));
      },
    ),
    { seed: Number(process.env.SEED ?? 4), numRuns: Number(process.env.RUNS ?? 300) },
  );
});
