import { BufferFlags, type MediaBuffer } from "@sdk/flow";
import type { HarnessOutput } from "../output.js";

/** What left through one pad. */
export interface Track {
  readonly name: string;
  readonly caps: string | undefined;
  readonly bytes: Uint8Array;
  /** Undefined where the bounds of buffers mean nothing: in a file's bytes, and in raw audio. */
  readonly packets: readonly MediaBuffer[] | undefined;
}

/** The output of one run. */
export type Recording = readonly Track[];

export function record({ name, caps, bytes, buffers, pad }: HarnessOutput): Track {
  const isContinuous = pad.segment.format === "bytes" || caps?.name === "audio/x-raw";
  return { name, caps: caps?.toString(), bytes, packets: isContinuous ? undefined : buffers };
}

/** The first offset at which `data` is not the start of `whole`, or -1. */
export const firstDifference = (data: Uint8Array, whole: Uint8Array): number =>
  data.findIndex((byte, at) => byte !== whole[at]);

const summary = ({ size, pts, dts, duration, flags }: MediaBuffer): string =>
  JSON.stringify({ size, pts, dts, duration, flags: flags & ~BufferFlags.Discont });

function trackDifference(got: Track, wanted: Track): string | undefined {
  if (got.caps !== wanted.caps) return `has the caps ${got.caps} instead of ${wanted.caps}`;
  if (got.packets && wanted.packets) {
    const [ours, theirs] = [got.packets.map(summary), wanted.packets.map(summary)];
    if (ours.length !== theirs.length) return `gave ${ours.length} buffers instead of ${theirs.length}`;
    const at = ours.findIndex((packet, n) => packet !== theirs[n]);
    if (at >= 0) return `gave ${ours[at]} as buffer ${at} instead of ${theirs[at]}`;
  }
  if (got.bytes.length !== wanted.bytes.length)
    return `gave ${got.bytes.length} bytes instead of ${wanted.bytes.length}`;
  const at = firstDifference(got.bytes, wanted.bytes);
  return at < 0 ? undefined : `gave other data, from byte ${at}`;
}

/** Throws at the first difference from the plain run. Pads are paired in order, as their numbers may go on counting. */
export function expectSame(got: Recording, wanted: Recording): void {
  if (got.length !== wanted.length) throw new Error(`it had ${got.length} outputs instead of ${wanted.length}`);
  for (const [n, track] of got.entries()) {
    const difference = trackDifference(track, wanted[n]!);
    if (difference) throw new Error(`"${track.name}" ${difference}`);
  }
}

/** Throws unless each packet but the last, which may be cut, has the data that it has in the plain run. */
export function expectStart(got: Recording, wanted: Recording): void {
  for (const { name, packets = [] } of got) {
    const whole = wanted.find((track) => track.name === name)?.packets;
    if (!whole) continue;
    const at = packets.slice(0, -1).findIndex(({ data }, n) => !whole[n] || firstDifference(data, whole[n].data) >= 0);
    if (at >= 0) throw new Error(`buffer ${at} of "${name}" is not what the whole input gives`);
  }
}
