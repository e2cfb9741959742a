import { bitmask, Caps, CapsSyntaxError, Fraction, list, range } from "@sdk/caps";
import fc from "fast-check";
import { expect, it } from "vitest";

const settings = { seed: 7, numRuns: 500 };

// The model of a field is the plain array of the integers that it allows.
const universe = Array.from({ length: 25 }, (_, index) => index - 12);
const single = fc.integer({ min: -4, max: 4 }).map((n) => ({ value: n, members: [n] }));
const span = fc
  .tuple(fc.integer({ min: -4, max: 0 }), fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 3 }))
  .map(([start, count, step]) => {
    const [min, max] = [start * step, (start + count) * step];
    return { value: range(min, max, step), members: universe.filter((n) => n >= min && n <= max && n % step === 0) };
  });
const choice = fc.array(fc.oneof(single, span), { minLength: 1, maxLength: 5 }).map((parts) => ({
  value: list(...parts.map((part) => part.value)),
  members: parts.flatMap((part) => part.members),
}));
const modelled = fc
  .oneof(single, span, choice)
  .map(({ value, members }) => ({ caps: Caps.of("a", { x: value }), members }));

it("intersects, unites and compares as sets of integers do", () => {
  const membersOf = (caps: Caps) => universe.filter((x) => Caps.of("a", { x }).isSubsetOf(caps));
  const property = fc.property(modelled, modelled, (a, b) => {
    const both = universe.filter((n) => a.members.includes(n) && b.members.includes(n));
    const either = universe.filter((n) => a.members.includes(n) || b.members.includes(n));
    expect(membersOf(a.caps.intersect(b.caps))).toEqual(both);
    expect(membersOf(a.caps.union(b.caps))).toEqual(either);
    expect(a.caps.canIntersect(b.caps)).toBe(both.length > 0);
    expect(a.caps.isSubsetOf(b.caps)).toBe(a.members.every((n) => b.members.includes(n)));
    expect(a.caps.equals(b.caps)).toBe(both.length === either.length);
  });
  fc.assert(property, settings);
});

it("fixates to an allowed value that no other is nearer than", () => {
  const property = fc.property(modelled, fc.integer({ min: -15, max: 15 }), ({ caps, members }, x) => {
    const chosen = caps.fixate({ x }).getNumber("x")!;
    expect(members).toContain(chosen);
    expect(Math.abs(chosen - x)).toBe(Math.min(...members.map((n) => Math.abs(n - x))));
  });
  fc.assert(property, settings);
});

it("reads back whatever it prints", () => {
  const scalar = fc.oneof(
    fc.maxSafeInteger(),
    fc.double(),
    fc.boolean(),
    fc.string({ unit: "binary" }),
    fc.string(),
    fc.uint8Array(),
    fc.bigInt(0n, 2n ** 64n - 1n).map(bitmask),
    fc.tuple(fc.maxSafeInteger(), fc.integer({ min: 1 })).map(([top, bottom]) => new Fraction(top, bottom)),
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      scalar,
      fc.array(tie("value"), { maxLength: 3 }),
      fc.array(tie("value"), { maxLength: 3 }).map((items) => list(...items)),
    ),
  }));
  const property = fc.property(value, (x) => {
    const caps = Caps.of("a/b", { x });
    expect(Caps.parse(caps.toString()).fields).toEqual(caps.fields);
  });
  fc.assert(property, settings);
});

it("either reads damaged text, or points at a column in it", () => {
  const valid = 'a/b(memory:X), x=(int)[ 2, 8, 2 ], y={ <1/2>, "a\\303\\251" }, z=(buffer)0a; c, d=[1.5,2.5]';
  const noise = fc.string({ unit: fc.constantFrom(...'()[]{}<>,;="\\/ 0-.ex'.split("")), maxLength: 3 });
  const property = fc.property(fc.nat(valid.length), fc.nat(3), noise, (at, cut, inserted) => {
    const text = valid.slice(0, at) + inserted + valid.slice(at + cut);
    let caps: Caps;
    try {
      caps = Caps.parse(text);
    } catch (error) {
      return error instanceof CapsSyntaxError && error.column >= 1 && error.column <= text.length + 1;
    }
    return Caps.parse(caps.toString()).equals(caps);
  });
  fc.assert(property, { ...settings, numRuns: 3000 });
});
