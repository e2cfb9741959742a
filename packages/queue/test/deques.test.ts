import { gzipSync } from "node:zlib";
import { RecordDeque, VecDeque } from "@sdk/queue";
import { root } from "@sdk/test-support";
import { buildSync } from "esbuild";
import fc from "fast-check";
import { describe, expect, it } from "vitest";

const NAMES = "pushTail pushTail pushHead pushHead pushSorted popHead popTail dropNth sort search clear".split(" ");
const steps = fc.array(fc.tuple(fc.constantFrom(...NAMES), fc.nat(40), fc.integer({ min: -1, max: 9 })), {
  size: "+1",
});

/** Orders by tens only, so that a sort that is not stable shows. */
const byTens = (a: number, b: number) => Math.floor(a / 10) - Math.floor(b / 10);

describe.each([
  { name: "VecDeque", create: (options) => new VecDeque(options), wrap: (n) => n, unwrap: (item) => item },
  {
    name: "RecordDeque",
    create: (options) => new RecordDeque(3, options),
    wrap: (n) => Uint8Array.of(9, n, 0, n).subarray(1),
    unwrap: (record) => record && (record[0] + record[2]) / 2,
  },
])("$name", ({ create, wrap, unwrap }) => {
  const compare = (a, b) => byTens(unwrap(a), unwrap(b));

  it("behaves as an array does", () => {
    const property = fc.property(fc.nat(5), steps, (capacity, calls) => {
      const cleared: number[] = [];
      const deque = create({ capacity, onClear: (item) => cleared.push(unwrap(item)) });
      const model: number[] = [];
      for (const [name, n, index] of calls) {
        if (name === "pushTail" || name === "pushHead") {
          deque[name](wrap(n));
          model.splice(name === "pushTail" ? model.length : 0, 0, n);
        } else if (name === "sort" || name === "pushSorted") {
          deque.sort(compare);
          if (name === "pushSorted") {
            deque.pushSorted(wrap(n), compare);
            model.push(n);
          }
          model.sort(byTens);
        } else if (name === "popHead") expect(unwrap(deque.popHead())).toBe(model.shift());
        else if (name === "popTail") expect(unwrap(deque.popTail())).toBe(model.pop());
        else if (name === "dropNth") {
          expect(unwrap(deque.dropNth(index))).toBe(index < 0 ? undefined : model.splice(index, 1)[0]);
        } else if (name === "search") {
          expect(deque.indexOf(wrap(n))).toBe(model.indexOf(n));
          expect(deque.findIndex((item) => unwrap(item) > n)).toBe(model.findIndex((item) => item > n));
          expect(unwrap(deque.find((item) => unwrap(item) > n))).toBe(model.find((item) => item > n));
        } else if (index > 6) {
          deque.clear();
          expect(cleared.splice(0)).toEqual(model.splice(0));
        }
        const seen = [deque.peekHead(), deque.peekTail(), deque.peekNth(index), ...deque].map(unwrap);
        const wanted = [model[0], model.at(-1), model[index], ...model];
        expect([deque.length, deque.isEmpty, cleared, seen]).toEqual([model.length, !model.length, [], wanted]);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it("finds nothing at a fractional or NaN index, and refuses such a capacity", () => {
    const deque = create({});
    deque.pushTail(wrap(1));
    for (const bad of [0.5, NaN, -1, 2 ** 32]) {
      expect([deque.peekNth(bad), deque.dropNth(bad), deque.length]).toEqual([undefined, undefined, 1]);
      expect(() => create({ capacity: bad })).toThrow(/capacity must be an integer/);
    }
  });

  it("loses nothing when a comparison throws", () => {
    const deque = create({});
    for (const n of [30, 10, 20]) deque.pushTail(wrap(n));
    const broken = () => {
      throw new Error("broken");
    };
    expect(() => deque.sort(broken)).toThrow("broken");
    expect(() => deque.pushSorted(wrap(1), broken)).toThrow("broken");
    expect([...deque].map(unwrap)).toEqual([30, 10, 20]);
  });
});

it("RecordDeque copies records in and out, and refuses one of another size", () => {
  const deque = new RecordDeque(2, { capacity: 1 });
  const record = Buffer.from([1, 2]);
  deque.pushTail(record);
  deque.pushTail(deque.peekHead()!);
  record.fill(0);
  expect(() => deque.pushHead(Uint8Array.of(1))).toThrow(/2 bytes, not 1/);
  expect(() => deque.popHead(new Uint8Array(3))).toThrow(/2 bytes, not 3/);
  const popped = deque.popTail();
  deque.pushTail(Uint8Array.of(7, 7));
  expect(deque.popHead(record)).toBe(record);
  expect([...record, ...popped!]).toEqual([1, 2, 1, 2]);
});

it("VecDeque holds undefined as an item", () => {
  expect(VecDeque.from([undefined, 1, undefined]).toArray()).toEqual([undefined, 1, undefined]);
});

it("VecDeque alone bundles to at most 2.5 kB gzipped", () => {
  const stdin = { contents: 'export { VecDeque } from "@sdk/queue";', resolveDir: root };
  const code = buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false }).outputFiles[0].text;
  expect(code).toContain("pushSorted");
  expect(code).not.toMatch(/Atomics|recordSize|flushing/);
  expect(gzipSync(code).length).toBeLessThanOrEqual(2500);
});
