import { Caps } from "@sdk/caps";
import type { Manifest } from "@sdk/registry";
import {
  Detector,
  describeTypefinder,
  type FoundType,
  runTypefinder,
  type Signature,
  type Typefinder,
} from "@sdk/typefind";
import { expectEntry } from "./manifest-entry.js";
import { cutLengths, runChecks, when } from "./report.js";

/** What {@link checkTypefinder} needs to know. */
export interface TypefinderCase {
  /** Content that it must recognise. Its signatures are always tried too. */
  readonly samples?: readonly Uint8Array[] | undefined;
  /** Content that it must not recognise. */
  readonly counterexamples?: readonly Uint8Array[] | undefined;
  /** The plugin's manifest. Without it, the typefinder is held only to its own declaration. */
  readonly manifest?: Manifest | undefined;
}

const LOCATION = { module: "module", export: "finder" };
const summary = (found: FoundType | undefined): string =>
  found ? `${found.caps.toString()} at ${found.probability}` : "nothing";

/** A signature, if any, amid zeros, ones and fixed noise: what sends a length field to its extremes. */
function surround({ offset, hex }: Pick<Signature, "offset" | "hex">): Uint8Array[] {
  const magic = (hex.match(/../g) ?? []).map((pair) => Number.parseInt(pair.replaceAll("?", "0"), 16));
  return [() => 0, () => 0xff, (at: number) => Math.imul(at * at + 1, 0x9e3779b1) >>> 24].map((fill) => {
    const data = Uint8Array.from({ length: offset + magic.length + 512 }, (_, at) => fill(at));
    data.set(magic, offset);
    return data;
  });
}

/** Searches data that arrives later and in blocks, so that the typefinder is interrupted and called again. */
function findInRanges(finder: Typefinder, data: Uint8Array, size: number | undefined): Promise<FoundType | undefined> {
  const manifest = { typefinders: [describeTypefinder(finder, LOCATION)] };
  const detector = new Detector([{ manifest, modules: { module: async () => ({ finder }) } }]);
  const read = async (offset: number, length: number): Promise<Uint8Array> => data.subarray(offset, offset + length);
  const onError = (error: unknown): never => {
    throw error;
  };
  return detector.find({ size, read }, { onError });
}

/**
 * Runs the conformance suite on a typefinder: samples, empty input, restart, chunk size, cut input and manifest.
 * Rejects with one {@link ConformanceError} that lists each failed check.
 */
export async function checkTypefinder(finder: Typefinder, given: TypefinderCase = {}): Promise<void> {
  const { samples = [], counterexamples = [], manifest } = given;
  const made = [{ offset: 0, hex: "" }, ...(finder.signatures ?? [])].flatMap(surround);
  const all = [...samples, ...counterexamples, ...made];
  const find = (data: Uint8Array): FoundType | undefined => runTypefinder(finder, data);
  const expectAnswer = (got: FoundType | undefined, wanted: FoundType | undefined): void => {
    if (summary(got) !== summary(wanted)) throw new Error(`it found ${summary(got)} instead of ${summary(wanted)}`);
  };

  await runChecks(() => `the typefinder ${finder.name}`, {
    samples() {
      const missed = samples.findIndex((data) => !find(data));
      if (missed >= 0) throw new Error(`it does not recognise sample ${missed}`);
      const claimed = counterexamples.findIndex(find);
      if (claimed >= 0) throw new Error(`it recognises counterexample ${claimed}`);
    },
    "empty input"() {
      // Code behind a signature may rely on it. Other code is asked directly, as a search would stop short of it.
      const answer = finder.signatures?.length ? 0 : finder.find?.({ size: 0, peek: () => new Uint8Array() });
      if (typeof answer === "object" ? answer.probability : answer) throw new Error("it recognises no bytes at all");
    },
    restart: () =>
      when("when asked again", () => {
        for (const data of all) {
          const first = find(data);
          expectAnswer(find(data), first);
        }
      }),
    async "chunk size"() {
      for (const data of all) {
        await when("reading ranges", async () =>
          expectAnswer(await findInRanges(finder, data, data.length), find(data)),
        );
        await when("reading a stream of unknown size", () => findInRanges(finder, data, undefined));
      }
    },
    async "cut input"() {
      for (const data of all) {
        const lengths = new Set([...Array(Math.min(data.length, 64)).keys(), ...cutLengths(data.length)]);
        let length = 0;
        try {
          for (length of lengths) find(data.subarray(0, length));
        } catch (thrown) {
          await when(`with the input cut to ${length} bytes`, () => Promise.reject(thrown));
        }
      }
    },
    manifest() {
      if (manifest) expectEntry(manifest.typefinders, describeTypefinder(finder, LOCATION));
      for (const found of all.map(find)) {
        if (!found || found.caps.isSubsetOf(Caps.parse(finder.caps))) continue;
        throw new Error(`it found ${summary(found)}, and declares ${finder.caps}`);
      }
    },
  });
}
