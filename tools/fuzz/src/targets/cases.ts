import { Random } from "../random.js";
import { media } from "./media.js";
import type { Case, Material } from "./target.js";
import { caps, launch, manifest } from "./text.js";
import { typefind } from "./typefind.js";

const TARGETS = { media, typefind, caps, launch, manifest };

/** What can be fuzzed. */
export type TargetName = keyof typeof TARGETS;

/** Every target. */
export const targetNames = Object.keys(TARGETS) as readonly TargetName[];

const MIX: readonly TargetName[] = [...targetNames, ...Array<TargetName>(15).fill("media")];

/** The case of a number, which depends on nothing but the seed, the material and the choice of target. */
export function makeCase(seed: number, index: number, material: Material, only?: TargetName): Case {
  return TARGETS[only ?? MIX[index % MIX.length]!](new Random(seed, index), material);
}
