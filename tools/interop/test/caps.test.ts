import { fileURLToPath } from "node:url";
import { Caps } from "@sdk/caps";
import { has, run } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, it } from "vitest";

const driver = fileURLToPath(new URL("caps-driver.py", import.meta.url));

/** What GStreamer makes of each pair of texts, or null where it refuses one. */
function askGStreamer(pairs: string[][]) {
  const done = run("python3", [driver], { input: JSON.stringify(pairs) });
  expect(done.status, done.stderr).toBe(0);
  return JSON.parse(done.stdout);
}

function answer([first, second]: string[]) {
  const [a, b] = [Caps.parse(first), Caps.parse(second)];
  return {
    text: a.toString(),
    isFixed: a.isFixed,
    fixate: a.fixate().toString(),
    intersect: a.intersect(b).toString(),
    union: a.union(b).toString(),
    canIntersect: a.canIntersect(b),
    isSubsetOf: a.isSubsetOf(b),
    equals: a.equals(b),
  };
}

const some = (items, minLength = 2) => fc.uniqueArray(items, { minLength, maxLength: 3 });
const listOf = (items) => some(items).map((choices) => `{ ${choices.join(", ")} }`);
const oneOf = (ordered: string[]) => fc.constantFrom(...ordered);
const rangeOf = (ordered: string[]) =>
  fc.subarray(ordered, { minLength: 2, maxLength: 2 }).map(([min, max]) => `[ ${min}, ${max} ]`);
const setOf = (ordered: string[]) => fc.oneof(oneOf(ordered), rangeOf(ordered), listOf(oneOf(ordered)));

// Few values for each field, so that two random caps often overlap.
const ints = ["-2", "0", "1", "2", "3", "6"];
const doubles = ["-0.5", "0.1", "1.0", "2.5"];
const fields = {
  width: setOf(ints),
  // No two of these ranges merely touch, and no 64-bit field is a range: see the last test.
  gain: fc.oneof(
    oneOf(doubles),
    listOf(oneOf(doubles)),
    oneOf(["[ -0.5, 1.0 ]", "[ 0.1, 2.5 ]", "[ 0.1, 1.0 ]", "[ 3.0, 4.0 ]"]),
  ),
  rate: setOf(["0/1", "30000/1001", "30/1", "2147483647/1"]),
  format: fc.oneof(oneOf(["I420", "NV12", "RGB"]), listOf(oneOf(["I420", "NV12", "RGB", '(string)"x y"']))),
  parsed: oneOf(["true", "false", "{ true, false }"]),
  data: oneOf(["(buffer)00ff", "(buffer)00", "(buffer)< 01, 0203 >"]),
  mask: oneOf(["(bitmask)0x3", "(bitmask)0x3f"]),
  size: oneOf(["1", "5000000000", "{ 5000000000, 1 }"]).map((value) => `(gint64)${value}`),
  pair: fc.tuple(oneOf(["1", "2"]), oneOf(["1", "2"])).map((items) => `< ${items.join(", ")} >`),
};

function capsOf(names: string[]) {
  const structure = fc
    .tuple(
      oneOf(["a/b", "a/b", "a/b", "a/b", "a/b", "c/d", "a/b(memory:X)"]),
      fc
        .shuffledSubarray(names)
        .chain((chosen) => fc.tuple(...chosen.map((name) => fields[name].map((value) => `${name}=${value}`)))),
    )
    .map(([name, values]) => [name, ...values].join(", "));
  const structures = fc.array(structure, { minLength: 1, maxLength: 3 }).map((all) => all.join("; "));
  return fc.oneof({ weight: 20, arbitrary: structures }, { weight: 1, arbitrary: oneOf(["ANY", "EMPTY"]) });
}

function replay(pairs: string[][]) {
  const theirs = askGStreamer(pairs);
  for (const [index, pair] of pairs.entries()) expect(answer(pair), pair.join("  with  ")).toEqual(theirs[index]);
  return theirs;
}

describe.skipIf(!has("python3", "gst-launch-1.0"))("caps against GStreamer's library", () => {
  it("gives the same text and verdicts for random pairs", () => {
    const pairs = fc
      .subarray(Object.keys(fields), { minLength: 1, maxLength: 3 })
      .chain((names) => fc.tuple(capsOf(names), capsOf(names)));
    const theirs = replay(fc.sample(pairs, { seed: 3, numRuns: 3000 }));
    for (const verdict of ["isFixed", "canIntersect", "isSubsetOf", "equals"]) {
      expect(theirs.filter((result) => result[verdict]).length).toBeGreaterThan(30);
      expect(theirs.filter((result) => !result[verdict]).length).toBeGreaterThan(30);
    }
  });

  it("prints random doubles and strings alike", () => {
    const wide = fc.double({ noNaN: true, noDefaultInfinity: true }).filter((n) => n === 0 || Math.abs(n) > 1e-300);
    const everyday = fc.integer().map((n) => n / 1000);
    const strings = fc.string({ unit: "binary", minLength: 1 }).filter((text) => !text.includes("\0"));
    const texts = fc
      .tuple(wide, everyday, strings, fc.string({ minLength: 1 }))
      .map(([x, y, s, t]) => `${Caps.of("a/b", { s, t }).toString()}, x=(double)${x}, y=(double)${y}`);
    replay(fc.sample(texts, { seed: 4, numRuns: 500 }).map((text) => [text, text]));
  });

  it("reads the same spellings", () => {
    const values = String.raw`"2"|"true"|(string)2|0x10|010|08|0xffffffff|-0x1|+5|1.|.5|1e3|1e-7|1e21|-0.0|max|MIN|
      (double)max|(d)1|(float)0.1|(f)max|(fraction)max|(fraction)1/max|(GstFraction)min|(fraction)5|4/-6|1/0|0/5|t|F|yes|
      No|(b)1|"NULL"|(string)""|(buffer)0aFF|"a b,c"|"é"|"\303\251"|"a\"b\\c"|(uint)5|(u)max|(guint64)5|(bitmask)3|
      (gint64)max|[2,6,2]|[1,max]|(fraction)[0,max]|{1}|{1,}|<1,>|<>|{<1,2>,<3,4>}|<{1,2},[3,4]>|<<1>,<2>>|
      {(int)1,(int)2}|(string){1,2}|1:3:5:1|(GstFormat)time|( int ) 1|(int)-2147483648|5000000000`;
    const whole = ["", "NONE", "a/b,", "a/b;", " a/b , x = 1 ; c ", "a/b,\\\n x=1", "a/b,x=1,x=2", "a/b(ANY)"];
    const features = ["a/b(memory:SystemMemory)", "a/b(memory:X,meta:Y), x=1"];
    const texts = [...values.split("|").map((value) => `a/b, x=${value}`), ...whole, ...features];
    replay(texts.map((text) => [text, "ANY"]));
  });

  it("refuses the same texts", () => {
    const values = `|(int)1.5|(int)-2147483649|(itn)1|(buffer)0|(buffer)zz|(boolean)2|(fraction)1/0|[1]|[1,2.5]|[a,b]|(uint)[1,2]|{1|<1|"a|1 2`;
    const texts = [...values.split("|").map((value) => `a/b, x=${value}`), "1a", "a/b x=1", "a/b,x", "a/b;;c"];
    expect(askGStreamer(texts.map((text) => [text, "ANY"]))).toEqual(texts.map(() => null));
    for (const text of texts) expect(() => Caps.parse(text), text).toThrow(/at column \d+/);
  });

  it("agrees on stepped ranges, lists of ranges and features", () => {
    replay([
      ["a, x=[2,12,2]", "a, x=[3,12,3]"],
      ["a, x=[4,16,4]", "a, x=[2,20,2]"],
      ["a, x=[2,12,2]", "a, x=5"],
      ["a, x=[2,12,2]", "a, x={6,7,8}"],
      ["a, x=[1,3]", "a, x={1,2,3}"],
      ["a, x=[1,10]", "a, x={[1,4],[6,10]}"],
      ["a, x=<[1,5],2>", "a, x=<[3,7],{1,2}>"],
      ["a, x=1", "a, x=1.0"],
      ["a, x=1", "a, x=(uint)1"],
      ["a(ANY), x=1", "a(memory:X)"],
      ["a(memory:X), x=1", "a(ANY)"],
      ["a(memory:X, meta:Y)", "a(meta:Y, memory:X)"],
    ]);
  });
});

it("gives the exact answer where GStreamer 1.22 does not", () => {
  expect(answer(["a, x=[1.0,2.0]", "a, x=[2.0,3.0]"]).intersect).toBe("a, x=(double)2");
  expect(answer(["a, x=(gint64)[1,5]", "ANY"]).fixate).toBe("a, x=(gint64)1");
  expect(answer(["a, x=[1,10]", "a, x={[1,5],[6,10]}"]).equals).toBe(true);
  expect(answer(["a, x=<3,2>", "a, x=<[1,5],{1,2}>"]).isSubsetOf).toBe(true);
});
