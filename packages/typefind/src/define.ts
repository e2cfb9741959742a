import { Finder } from "./finder.js";
import type { TypefinderEntry } from "./manifest.js";
import { type FindOptions, type FoundType, Search } from "./search.js";
import { SignatureIndex } from "./signature-index.js";
import { Source, type TypefindData } from "./source.js";
import { Rank, type Typefinder, type TypefinderDefinition } from "./typefinder.js";

function faultOf({ name, caps, signatures = [], find }: TypefinderDefinition): string | undefined {
  if (!name || !caps) return "needs a name and caps";
  if (!find && signatures.length === 0) return "needs signatures or a find function";
  for (const { offset, hex, probability } of signatures) {
    if (!Number.isSafeInteger(offset) || offset < 0) return `has the offset ${offset}; use a whole number from 0`;
    if (!/^([\da-f?]{2})+$/i.test(hex)) return `has the signature "${hex}"; write two hexadecimal digits or ? a byte`;
    if (!(probability >= 0 && probability <= 100)) return `has the probability ${probability}; use 0 to 100`;
  }
  return undefined;
}

/** Declares a typefinder. Throws a TypeError that says what is wrong with a faulty declaration. */
export function defineTypefinder(definition: TypefinderDefinition): Typefinder {
  const fault = faultOf(definition);
  if (fault) throw new TypeError(`Typefinder "${definition.name}" ${fault}`);
  const { caps, mime = caps.split(/[,;]/)[0]!.trim(), extensions = [], rank = Rank.Primary } = definition;
  return { ...definition, kind: "typefinder", mime, extensions, rank };
}

/** Whether a value came from {@link defineTypefinder}, in any copy of this package. */
export function isTypefinder(value: unknown): value is Typefinder {
  return (value as Partial<Typefinder> | null | undefined)?.kind === "typefinder";
}

/** The manifest entry for a typefinder. Its location is recorded only if it has code. */
export function describeTypefinder(finder: Typefinder, location: { module: string; export: string }): TypefinderEntry {
  const { name, caps, mime, extensions, rank, signatures, maxProbability, tag, find } = finder;
  return {
    name,
    caps,
    mime,
    extensions,
    rank,
    ...(signatures?.length ? { signatures } : {}),
    ...(maxProbability === undefined ? {} : { maxProbability }),
    ...(tag ? { tag } : {}),
    ...(find ? { module: location.module, export: location.export } : {}),
  };
}

/** Runs one typefinder by hand, with no manifest. What it throws reaches the caller, unless `onError` is given. */
export function runTypefinder(finder: Typefinder, data: TypefindData, options?: FindOptions): FoundType | undefined {
  const index = new SignatureIndex([finder], () => new Finder(finder, undefined, finder.find));
  const onError = (error: unknown): never => {
    throw error;
  };
  return new Search(index, new Source(data), { onError, ...options }).runSync();
}
