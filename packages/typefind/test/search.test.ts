import { Caps } from "@sdk/caps";
import type { TypefinderDefinition } from "@sdk/typefind";
import { Detector, defineTypefinder, describeTypefinder, isTypefinder, Rank, runTypefinder } from "@sdk/typefind";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";

type Draft = Partial<TypefinderDefinition> & { name: string };

function plugin(...drafts: Draft[]) {
  const finders = drafts.map((draft) => defineTypefinder({ caps: `test/${draft.name}`, ...draft }));
  const load = vi.fn(async () => ({ finders }));
  const typefinders = finders.map((finder) => describeTypefinder(finder, { module: "./m.js", export: "finders" }));
  return { manifest: JSON.parse(JSON.stringify({ typefinders })), modules: { "./m.js": load }, load };
}
const detector = (...drafts: Draft[]) => new Detector([plugin(...drafts)]);
const signed = (hex: string, probability = 100, offset = 0) => [{ offset, hex, probability }];

function reader(bytes: Uint8Array, size: number | undefined) {
  const reads: [number, number][] = [];
  const read = async (offset: number, length: number) => {
    reads.push([offset, length]);
    return bytes.slice(offset, offset + length);
  };
  return { size, read, reads };
}
const data = Uint8Array.of(1, 2, 3, 4);

describe("the order of a search", () => {
  it("follows rank and stops at certainty", async () => {
    const late = vi.fn(() => 100);
    const found = await detector({ name: "b", rank: 1, find: late }, { name: "a", rank: 2, find: () => 100 }).find(
      data,
    );
    expect(found).toMatchObject({ finder: "a", mime: "test/a", probability: 100, offset: 0 });
    expect(late).not.toHaveBeenCalled();
  });

  it("otherwise gives the highest probability, and the higher rank of equals", async () => {
    const drafts = [30, 70, 70, 50].map((answer, i) => ({ name: `f${i}`, rank: 9 - i, find: () => answer }));
    expect((await detector(...drafts).find(data))?.finder).toBe("f1");
  });

  it("lets an extension settle a tie, but not beat a better answer", async () => {
    const d = detector(
      { name: "a", rank: 3, find: () => 70 },
      { name: "b", rank: 2, extensions: ["b"], find: () => 70 },
      { name: "c", rank: 1, extensions: ["c"], find: () => 60 },
    );
    expect((await d.find(data, { extension: ".B" }))?.finder).toBe("b");
    expect((await d.find(data, { extension: "c" }))?.finder).toBe("a");
  });

  it("keeps to the given caps, in typefinders and in answers", async () => {
    const other = vi.fn(() => 100);
    const d = detector(
      { name: "a", find: other },
      { name: "b", caps: "test/b; test/c", find: () => ({ probability: 90, caps: "test/b" }) },
      { name: "c", find: () => 20 },
    );
    expect((await d.find(data, { caps: Caps.parse("test/c") }))?.finder).toBe("c");
    expect(other).not.toHaveBeenCalled();
    expect(d.list("test/c").map(({ name }) => name)).toEqual(["b", "c"]);
  });

  it("replaces a typefinder with one of the same name and a higher rank", async () => {
    const low = plugin({ name: "x", rank: Rank.Marginal, signatures: signed("01") });
    const high = plugin({ name: "x", signatures: signed("09") });
    expect(await new Detector([low, high]).find(data)).toBeUndefined();
    expect(await new Detector([high, low]).find(data)).toBeUndefined();
  });

  it("goes by extension alone, or by one typefinder", async () => {
    const d = detector(
      { name: "a", extensions: ["x", "y"], find: () => 100 },
      { name: "b", extensions: ["y"], find: () => 5 },
    );
    expect(d.forExtension("film.Y")?.caps.name).toBe("test/b");
    expect(d.forExtension("z")).toBeUndefined();
    expect((await d.run("b", data))?.probability).toBe(5);
    await expect(d.run("c", data)).rejects.toThrow('no typefinder "c"');
  });
});

describe("code", () => {
  it.each<[string, Draft[]]>([
    ["its signature does not match", [{ name: "a", signatures: signed("09", 0), find: () => 100 }]],
    ["its signature is certain", [{ name: "a", signatures: signed("01"), find: () => 100 }]],
    [
      "it cannot win",
      [
        { name: "a", signatures: signed("01", 60) },
        { name: "b", maxProbability: 60, find: () => 60 },
      ],
    ],
  ])("is not loaded when %s", async (_, drafts) => {
    const one = plugin(...drafts);
    await new Detector([one]).find(data);
    expect(one.load).not.toHaveBeenCalled();
  });

  it("refines a signature, and is loaded once", async () => {
    const one = plugin({
      name: "a",
      signatures: signed("01", 50),
      find: () => ({ probability: 90, caps: "test/a, v=2" }),
    });
    const d = new Detector([one]);
    await d.find(data);
    expect(String((await d.find(data))?.caps)).toBe("test/a, v=(int)2");
    expect(one.load).toHaveBeenCalledTimes(1);
  });

  it("has to be loaded for a synchronous search", async () => {
    const d = detector({ name: "a", find: () => 100 });
    expect(() => d.findSync(data)).toThrow("await detector.load()");
    await d.load();
    expect(d.findSync({ data })?.finder).toBe("a");
  });

  it("that throws, is async, answers nonsense or does not load is reported and stops no other", async () => {
    const broken = plugin({ name: "unloadable", find: () => 100 });
    broken.load.mockRejectedValue(new Error("gone"));
    const rest = plugin(
      { name: "throws", find: (input) => input.peek(0.5, 1).length },
      { name: "async", find: (async () => 100) as never },
      { name: "nonsense", find: () => ({ probability: 100, caps: "a/b, =" }) },
      { name: "good", find: () => 10 },
    );
    const names: string[] = [];
    const found = await new Detector([broken, rest]).find(data, { onError: (_, name) => names.push(name) });
    expect(found?.finder).toBe("good");
    expect(names).toEqual(["unloadable", "throws", "async", "nonsense"]);
  });
});

describe("reading", () => {
  const large = new Uint8Array(1_000_000).fill(7);

  it("rejects with a read error, even if the typefinder catches everything", async () => {
    const find: Draft["find"] = (input) => {
      try {
        return input.peek(9000, 1).length;
      } catch {
        return 100;
      }
    };
    const read = (offset: number, length: number) =>
      offset ? Promise.reject(new Error("EIO")) : large.slice(0, length);
    await expect(detector({ name: "a", find }).find({ size: large.length, read })).rejects.toThrow("EIO");
  });

  it("aborts during a read that never ends", async () => {
    const controller = new AbortController();
    const source = { size: undefined, read: () => new Promise<Uint8Array>(() => {}) };
    const search = detector().find(source, { signal: controller.signal });
    controller.abort(new Error("enough"));
    await expect(search).rejects.toThrow("enough");
  });

  it("peeks from the end without reading the middle", async () => {
    const source = reader(large, large.length);
    expect((await detector({ name: "a", find: (input) => input.peek(-9, 20).length }).find(source))?.probability).toBe(
      9,
    );
    expect(source.reads).toEqual([
      [0, 4096],
      [999_991, 9],
    ]);
  });

  it("gives each typefinder its own budget", async () => {
    const seen: number[] = [];
    const find: Draft["find"] = (input) => void seen.push(input.peek(0, 700).length, input.peek(5000, 700).length);
    await detector({ name: "a", find }, { name: "b", find }).find(large, { budget: 1000 });
    expect(seen).toEqual([700, 300, 700, 300]);
  });

  it("reads a stream no further than asked, nor past the budget", async () => {
    const source = reader(large, undefined);
    const find: Draft["find"] = (input) =>
      input.peek(600, 5).length + input.peek(300_000, 5).length + input.peek(-5, 5).length;
    expect((await detector({ name: "a", find }).find(source))?.probability).toBe(5);
    expect(source.reads).toEqual([
      [0, 512],
      [512, 93],
    ]);
  });

  it("looks under a tag longer than the budget, and falls back on the tag", async () => {
    const d = detector(
      { name: "tag", tag: true, signatures: signed("07", 0), find: () => ({ probability: 100, skip: large.length }) },
      { name: "inner", signatures: signed("0102") },
    );
    const tagged = Buffer.concat([large, data]);
    expect(await d.find(reader(tagged, undefined), { caps: "test/inner" })).toMatchObject({
      finder: "inner",
      offset: 1e6,
    });
    expect(await d.find(large)).toMatchObject({ finder: "tag", offset: 0 });
  });

  it("refuses what is not a source", async () => {
    await expect(detector().find("film.mp4" as never)).rejects.toThrow("Pass a Uint8Array");
  });

  it("shows the same bytes from every kind of source", async () => {
    const peeks = fc.array(fc.tuple(fc.nat(30_000), fc.nat(9000)), { maxLength: 8 });
    const property = fc.asyncProperty(fc.integer({ min: 1, max: 25_000 }), peeks, async (size, ranges) => {
      const bytes = Uint8Array.from({ length: size }, (_, i) => (i * 31 + (i >> 8)) & 255);
      const find: Draft["find"] = (input) =>
        ranges.every(([at, n]) => Buffer.compare(input.peek(at, n), bytes.subarray(at, at + n)) === 0) ? 100 : 0;
      for (const source of [bytes, bytes.buffer, new Blob([bytes]), reader(bytes, size), reader(bytes, undefined)]) {
        expect(await detector({ name: "a", find }).find(source)).toBeDefined();
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

describe("signatures", () => {
  it("match through the index as a regular expression does on the hexadecimal text", () => {
    const digits = (...choices: string[]) => fc.array(fc.constantFrom(...choices), { minLength: 1, maxLength: 3 });
    const signature = fc.tuple(fc.constantFrom(0, 1, 510, 511, 512, 600), digits("0a", "f1", "?a", "f?", "??"));
    const content = fc.array(fc.constantFrom(0x0a, 0xf1, 0xfa), { minLength: 510, maxLength: 604, size: "max" });
    const property = fc.property(fc.array(signature, { maxLength: 70, size: "max" }), content, (signatures, bytes) => {
      const text = Buffer.from(bytes).toString("hex");
      const drafts = signatures.map(([at, hex], i) => ({ name: `f${i}`, signatures: signed(hex.join(""), i + 1, at) }));
      const best = signatures.findLastIndex(([at, hex]) =>
        new RegExp(`^${hex.join("").replaceAll("?", ".")}`).test(text.slice(2 * at)),
      );
      expect(detector(...drafts).findSync(Uint8Array.from(bytes))?.probability ?? 0).toBe(best + 1);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it("are checked when declared", () => {
    expect(() => defineTypefinder({ name: "a", caps: "a/b", signatures: signed("ACME") })).toThrow("hexadecimal");
    expect(() => defineTypefinder({ name: "a", caps: "a/b" })).toThrow("needs signatures or a find");
  });

  it("need no module, and run by hand", () => {
    const finder = defineTypefinder({ name: "a", caps: "a/b, c=1", signatures: signed("0203", 80, 1) });
    expect([isTypefinder(finder), isTypefinder({ name: "a" }), isTypefinder(null)]).toEqual([true, false, false]);
    expect(describeTypefinder(finder, { module: "./m.js", export: "a" })).not.toHaveProperty("module");
    expect(runTypefinder(finder, data)).toMatchObject({ mime: "a/b", probability: 80 });
  });
});
