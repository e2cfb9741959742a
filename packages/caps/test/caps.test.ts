import { gzipSync } from "node:zlib";
import { bitmask, Caps, Fraction, list, range, Structure, typed } from "@sdk/caps";
import { root } from "@sdk/test-support";
import { buildSync } from "esbuild";
import { describe, expect, it } from "vitest";

const parse = (text: string) => Caps.parse(text);

describe("building", () => {
  it("types each field by its JavaScript value, and leaves out undefined", () => {
    const caps = Caps.of("a/b", {
      i: 3,
      d: 0.5,
      big: 2 ** 40,
      s: "12",
      b: false,
      none: undefined,
      f: new Fraction(50, -4),
      data: Buffer.from([0, 1, 255]).subarray(1),
      headers: [Uint8Array.of(1), Uint8Array.of(2)],
    });
    expect(caps.toString()).toBe(
      "a/b, i=(int)3, d=(double)0.5, big=(gint64)1099511627776, s=(string)12, b=(boolean)false, " +
        "f=(fraction)-25/2, data=(buffer)01ff, headers=(buffer)< 01, 02 >",
    );
  });

  it("takes ranges, lists, bitmasks, explicit types and features", () => {
    const fields = { a: range(2, 8, 2), b: range(0, 0.5), c: list("x", "y"), d: bitmask(3), e: typed("double", 1) };
    expect(JSON.stringify(Caps.from([new Structure("a/b", fields, ["memory:X"])]))).toBe(
      '"a/b(memory:X), a=(int)[ 2, 8, 2 ], b=(double)[ 0, 0.5 ], c=(string){ x, y }, d=(bitmask)0x0000000000000003, e=(double)1"',
    );
  });

  it.each([
    [() => Caps.of("not a type"), /"not a type" is not a valid media type/],
    [() => Caps.of("a/b", { "x=1": 2 }), /not a valid field name/],
    [() => Caps.of("a/b", { x: null as never }), /cannot hold null/],
    [() => range(5, 1), /start below its end/],
    [() => range(1, 6, 2), /step/],
    [() => typed("uint", -1), /-1 is not a valid uint/],
    [() => typed("int", 2 ** 31), /not a valid int/],
    [() => typed("itn", 1), /not a valid itn/],
    [() => new Fraction(1, 0), /1\/0 is not a valid fraction/],
    [() => new Fraction(0.5, 1), /not a valid fraction/],
  ])("refuses what the text form cannot carry (%#)", (build, message) => {
    expect(build).toThrow(message);
  });

  it("does not change with the bytes it was given, or through with and without", () => {
    const data = Buffer.from([1]);
    const caps = Caps.of("a", { data }).union(parse("b, x=1"));
    data[0] = 2;
    expect(caps.with({ x: 5, data: undefined }).toString()).toBe("a, data=(buffer)01, x=(int)5; b, x=(int)5");
    expect(caps.without("x", "data").toString()).toBe("a; b");
    expect(caps.toString()).toBe("a, data=(buffer)01; b, x=(int)1");
    expect(Caps.any().with({ x: 1 }).isAny).toBe(true);
  });
});

describe("reading", () => {
  const caps = parse("a/b, n=2, s=x, b=no, f=1/2, d=(buffer)0a, h=(buffer)<0b>, r=[1,2], m=(bitmask)max; c, z=1");

  it("gives the first structure's values", () => {
    const values = [caps.getNumber("n"), caps.getString("s"), caps.getBoolean("b"), caps.getFraction("f")];
    expect(values).toEqual([2, "x", false, new Fraction(1, 2)]);
    expect([caps.getBuffer("d"), caps.getBuffers("h")]).toEqual([Uint8Array.of(10), [Uint8Array.of(11)]]);
    expect([caps.name, caps.get("m"), caps.structures[1].get("z")]).toEqual(["a/b", 2n ** 64n - 1n, 1]);
  });

  it("gives undefined for a field that is missing, unfixed, of another type or too large", () => {
    const missing = [caps.get("z"), caps.get("constructor"), Caps.any().get("n")];
    const unfit = [caps.get("r"), caps.getNumber("s"), caps.getString("n"), caps.getBuffers("d"), caps.getNumber("m")];
    expect(new Set([...missing, ...unfit])).toEqual(new Set([undefined]));
    expect([caps.has("r"), caps.has("z"), Caps.empty().name]).toEqual([true, false, ""]);
  });
});

describe("fixate", () => {
  it.each([
    ["[1,100]", 48, "(int)48"],
    ["[1,100]", 500, "(int)100"],
    ["[-16,64,16]", 41, "(int)48"],
    ["{8000,44100,96000}", 48000, "(int)44100"],
    ["{1,[10,20]}", 15, "(int)15"],
    ["[0.0,1.0]", 0.25, "(double)0.25"],
    ["[0/1,60/1]", new Fraction(30000, 1001), "(fraction)30000/1001"],
    ["[0/1,60/1]", 25, "(fraction)25/1"],
    ["{15/1,30/1}", new Fraction(25, 1), "(fraction)30/1"],
    ["{I420,NV12}", "NV12", "(string)NV12"],
    ["{I420,NV12}", "RGB", "(string)I420"],
    ["{true,false}", false, "(boolean)false"],
    ["7", 9, "(int)7"],
  ])("picks from %s the nearest to %s", (allowed, x, chosen) => {
    expect(parse(`a, x=${allowed}; b`).fixate({ x, absent: 1 }).toString()).toBe(`a, x=${chosen}`);
  });
});

describe("malformed text", () => {
  it.each([
    ["/b", 1, "Expected a media type"],
    ["a/b x=1", 5, 'Expected "," or ";"'],
    ["a/b, x", 7, 'Expected "="'],
    ["a/b, x=(int)abc", 13, "Expected a valid int"],
    ["a/b, x=(itn)1", 9, "Unknown type itn"],
    ["a/b, x=[5, 1]", 8, "A range must start below its end"],
    ["a/b, x={1, 2", 13, 'Expected "," or "}"'],
    ['a/b, x="abc', 8, "Unclosed quote"],
    [`a, x=${"<".repeat(1000)}`, 38, "Values nest too deeply"],
  ])("says what and where (%#)", (text, column, problem) => {
    const message = `${problem} at column ${column} of the caps`;
    expect(() => parse(text)).toThrow(expect.objectContaining({ name: "CapsSyntaxError", column, message }));
  });
});

describe("as a bundle", () => {
  const stdin = { contents: 'export * from "@sdk/caps";', resolveDir: root };
  const code = buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false }).outputFiles[0].text;

  it("stays under 5.5 kB gzipped", () => {
    expect(gzipSync(code).length).toBeLessThan(5500);
  });

  it("works with values from another copy of the package", async () => {
    const other = await import(/* @vite-ignore */ `data:text/javascript,${encodeURIComponent(code)}`);
    expect(other.Caps).not.toBe(Caps);
    const theirs = other.Caps.parse("a, rate=[1/1,60/1], x={1,2}");
    const ours = Caps.of("a", { rate: new other.Fraction(30), x: other.range(2, 5) });
    expect(ours.intersect(theirs).toString()).toBe("a, rate=(fraction)30/1, x=(int)2");
    expect(Caps.from(theirs.structures).union(theirs).equals(theirs)).toBe(true);
  });
});
