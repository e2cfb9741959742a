import type { Registry } from "@sdk/registry";
import type { Report } from "../finding.js";
import type { Random } from "../random.js";
import type { Seed } from "../seeds/seeds.js";

/** What cases are made from. */
export interface Material {
  readonly registry: Registry;
  readonly seeds: readonly Seed[];
}

/** One damaged input, and what to do with it. */
export interface Case {
  readonly label: string;
  readonly input: Buffer;
  /** The error codes that it may end in. */
  readonly codes: readonly string[];
  run(report: Report): Promise<void> | void;
}

/** Makes cases of one sort, from nothing but its arguments. */
export type Target = (random: Random, material: Material) => Case;
