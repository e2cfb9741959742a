import { BoundsError } from "@sdk/bytes";

/** Turns an index that counts from the end when negative into one that counts from the start. */
export function resolveIndex(index: number, length: number): number {
  if (!Number.isInteger(index) || index < -length || index >= length) {
    throw new BoundsError("bad-value", `There is no index ${index} in a length of ${length}`);
  }
  return index < 0 ? index + length : index;
}
