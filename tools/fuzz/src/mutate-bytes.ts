import type { Random } from "./random.js";
import { dissect } from "./structure/dissect.js";
import { join, type Part } from "./structure/part.js";

/** What one repeat may add, which keeps cases quick. */
const MAX_GROWTH = 200_000;
/** Large enough to hurt, and small enough to pass a limit. */
const PLAUSIBLE = [1000, 65_536, 1_000_000, 16_000_000, 40_000_000, 200_000_000];

function edgeValue(random: Random, width: number, old: bigint): bigint {
  const top = 1n << BigInt(8 * width);
  const edges = [0n, 0n, 1n, 2n, top - 1n, top - 2n, top / 2n, top / 2n - 1n, old + 1n, old - 1n, old * 2n];
  const others = [BigInt(random.pick(PLAUSIBLE)), 1n << BigInt(random.below(8 * width)), BigInt(random.below(256))];
  return BigInt.asUintN(8 * width, random.pick(random.oneIn(3) ? others : edges));
}

/** Changes a copy without changing its length. Fields are mostly near the start, and aligned. */
function overwrite(data: Buffer, random: Random): Buffer {
  const copy = Buffer.from(data);
  const width = Math.min(random.pick([1, 1, 2, 3, 4, 4, 4, 8]), copy.length);
  const room = copy.length - width + 1;
  let at = random.pick([random.small(room), random.below(Math.min(room, 64)), random.below(room)]);
  if (width === 0) return copy;
  if (random.oneIn(2)) at -= at % Math.min(width, 4);
  const field = copy.subarray(at, at + width);
  if (random.oneIn(4)) field[0]! ^= 1 << random.below(8);
  else if (random.oneIn(8)) field.set(random.bytes(width));
  else {
    const isLittleEndian = random.oneIn(3);
    if (isLittleEndian) field.reverse();
    const value = edgeValue(random, width, BigInt(`0x${field.toString("hex")}`));
    field.write(value.toString(16).padStart(2 * width, "0"), "hex");
    if (isLittleEndian) field.reverse();
  }
  return copy;
}

/** Cuts, removes, inserts or repeats a run of bytes. */
function resize(data: Buffer, random: Random): Buffer {
  const at = random.oneIn(2) ? random.small(data.length) : random.below(data.length);
  const run = data.subarray(at, at + 1 + random.small(data.length - at));
  const [before, after] = [data.subarray(0, at), data.subarray(at)];
  const filler = run.length > 0 && random.oneIn(2) ? run : random.pick([0, 0xff]);
  return random.pick([
    () => before,
    () => Buffer.concat([before, after.subarray(run.length)]),
    () => Buffer.concat([before, random.bytes(1 + random.small(16)), after]),
    () => Buffer.concat([before, Buffer.alloc(random.small(MAX_GROWTH), filler), after]),
  ])();
}

/** A part, the list that holds it, and another part of the same file. */
interface Site {
  readonly part: Part;
  readonly siblings: Part[];
  readonly other: Part;
}

const copyOf = (part: Part): Part => ({ ...part, body: Array.isArray(part.body) ? part.body.map(copyOf) : part.body });
const bodyOf = ({ body }: Part): Buffer => (Array.isArray(body) ? join(body) : body);
const replace = ({ part, siblings }: Site, parts: Part[]): unknown =>
  siblings.splice(siblings.indexOf(part), 1, ...parts);

const MUTATIONS: Record<string, (site: Site, random: Random) => unknown> = {
  field: ({ part }, random) => (part.body = overwrite(bodyOf(part), random)),
  fields({ part }, random) {
    for (let n = 2 + random.small(8); n > 0; n--) part.body = overwrite(bodyOf(part), random);
  },
  head: ({ part }, random) => (part.head = overwrite(part.head, random)),
  size({ part }, random) {
    const { length } = bodyOf(part);
    const edges = [-8, -7, -1, 0, 1, length - 1, length + 1, 2 ** 31 - 9, 2 ** 31, 2 ** 32 - 9, 2 ** 53, 2 ** 63];
    part.claim = random.pick([...edges, ...PLAUSIBLE]);
  },
  resize: ({ part }, random) => (part.body = resize(bodyOf(part), random)),
  delete: (site) => replace(site, []),
  repeat(site, random) {
    const count = 2 + random.small(Math.min(2000, MAX_GROWTH / (join([site.part]).length + 1)));
    const copies = Array.from({ length: count }, () => copyOf(site.part));
    replace(site, copies);
  },
  swap({ part, siblings }, random) {
    const [from, to] = [siblings.indexOf(part), random.below(siblings.length)];
    [siblings[from], siblings[to]] = [siblings[to]!, part];
  },
  graft: (site, random) => replace(site, [copyOf(site.other), ...(random.oneIn(2) ? [site.part] : [])]),
  nest({ part }, random) {
    const depth = 1 + random.small(Math.min(20_000, 2e8 / (bodyOf(part).length + 100_000)));
    for (let n = 0; n < depth; n++) part.body = join([part]);
  },
};
const CHOICES = [...Object.keys(MUTATIONS), "field", "field", "field", "field", "fields", "head", "resize"];

function sitesByKind(siblings: Part[], sites = new Map<string, [Part, Part[]][]>()): Map<string, [Part, Part[]][]> {
  for (const part of siblings) {
    if (!sites.has(part.kind)) sites.set(part.kind, []);
    sites.get(part.kind)!.push([part, siblings]);
    if (Array.isArray(part.body)) sitesByKind(part.body, sites);
  }
  return sites;
}

/** Damages a file in a few places, and says how. */
export function mutateBytes(data: Buffer, random: Random): { bytes: Buffer; steps: string[] } {
  const parts = dissect(data);
  const steps: string[] = [];
  for (let n = 1 + random.small(6); n > 0 && parts.length > 0; n--) {
    const kinds = [...sitesByKind(parts).values()];
    const sites = random.pick(kinds);
    const [part, siblings] = sites[random.oneIn(2) ? random.small(sites.length) : random.below(sites.length)]!;
    const name = random.pick(CHOICES);
    MUTATIONS[name]!({ part, siblings, other: random.pick(random.pick(kinds))[0] }, random);
    steps.push(`${name} ${JSON.stringify(part.kind)}`);
  }
  const bytes = join(parts);
  if (!random.oneIn(6)) return { bytes, steps };
  return { bytes: random.pick([resize, overwrite])(bytes, random), steps: [...steps, "raw bytes"] };
}
