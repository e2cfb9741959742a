import { BlockRecycler, MediaBuffer, type ReportBytes } from "@sdk/flow";
import { beforeEach, expect, it } from "vitest";
import { joined, Sink, Source } from "./parts.js";

class Filler extends Source {
  override reportsHeld = true;
  readonly recycler = new BlockRecycler(this, () => new Uint8Array(8));
  override async task() {}

  /** Pushes a part of a block that is filled with `mark`. */
  fill(mark: number) {
    const block = (this.recycler.take() ?? new Uint8Array(8)).fill(mark);
    void this.pad.push(new MediaBuffer(block.subarray(2, 4)));
    return block;
  }
}

/** Keeps the last `depth` buffers. */
class Keeper extends Sink {
  override reportsHeld = true;
  depth = 3;
  kept: Uint8Array[] = [];
  override take({ data }: MediaBuffer) {
    this.kept = [...this.kept, data].slice(-this.depth);
  }
  override reportHeld(report: ReportBytes) {
    for (const bytes of this.kept) report(bytes);
  }
}

let source: Filler;
let sink: Keeper;
const fillAll = (count: number) => new Set(Array.from({ length: count }, (_, mark) => source.fill(mark)));
const marks = (views: Uint8Array[]) => views.map(([mark]) => mark);

beforeEach(async () => {
  const pipeline = joined((source = new Filler()), (sink = new Keeper()));
  await pipeline.setState("paused");
  return () => pipeline.setState("null");
});

it("reuses the blocks that downstream has let go of, and no others", () => {
  expect(fillAll(20).size).toBe(4);
  expect(marks(sink.kept)).toEqual([17, 18, 19]);
});

it("leaves alone a block that is held for a long time", () => {
  sink.depth = 100;
  fillAll(200);
  expect(marks(sink.kept)).toEqual(Array.from({ length: 100 }, (_, n) => 100 + n));
});

it("reuses nothing past an element that cannot tell what it holds", () => {
  sink.reportsHeld = false;
  expect(fillAll(20).size).toBe(20);
});

it("reuses nothing that a probe has seen, even after the probe is gone", () => {
  fillAll(5);
  const seen: Uint8Array[] = [];
  const remove = sink.pad.addProbe({ buffer: ({ data }) => void seen.push(data) });
  source.fill(77);
  remove();
  fillAll(20);
  expect(marks(seen)).toEqual([77]);
});

it("reuses nothing that is held past a broken link", () => {
  fillAll(5);
  source.pad.unlink();
  fillAll(20);
  expect(marks(sink.kept)).toEqual([2, 3, 4]);
});
