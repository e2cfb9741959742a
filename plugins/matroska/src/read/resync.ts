import type { ByteInput, Reading } from "@sdk/base-elements";
import { Id } from "../ids.js";
import { ElementHeader, unsigned } from "./ebml.js";

/** Enough for a cluster's header, a CRC-32 and a Timestamp. */
const CLUSTER_START_BYTES = 48;

/** The timestamp of the cluster that `data` starts with, or undefined if it starts with anything else. */
function clusterTime(data: Uint8Array): number | undefined {
  const header = new ElementHeader();
  if (header.parse(data, 0) !== "ok" || unsigned(data.subarray(0, 4)) !== Id.Cluster) return undefined;
  for (let at = header.length; header.parse(data, at) === "ok" && header.size <= 8; at += header.size) {
    at += header.length;
    if (header.id === Id.Timestamp) return unsigned(data.subarray(at, at + header.size));
    if (header.id !== Id.CRC32 && header.id !== Id.Position && header.id !== Id.PrevSize) break;
  }
  return undefined;
}

/** Moves to the next cluster that starts before `end`, and gives its timestamp. Gives undefined if there is none. */
export function* findCluster(input: ByteInput, end = Infinity): Reading<number | undefined> {
  while (input.position < end) {
    const data = yield* input.window();
    if (data.length === 0) return undefined;
    let at = data.indexOf(0x1f);
    while (at >= 0 && (data[at + 1] ?? 0x43) !== 0x43) at = data.indexOf(0x1f, at + 1);
    input.skip(at < 0 ? data.length : at);
    if (at < 0 || input.position >= end) continue;
    const time = clusterTime(yield* input.peek(CLUSTER_START_BYTES));
    if (time !== undefined) return time;
    input.skip(1);
  }
  return undefined;
}
