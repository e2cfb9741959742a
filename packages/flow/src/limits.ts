import { MediaError } from "./errors.js";

/** The most that a pipeline takes on the word of its input. Past one of these it fails with `limit`. */
export interface Limits {
  /** The size of one packet. */
  readonly maxPacketBytes: number;
  /** The size of one header or index that is read whole. */
  readonly maxHeaderBytes: number;
  /** The size of one block of tags, cover art included. A larger one is skipped with a warning. */
  readonly maxTagBytes: number;
  /** What is held in memory to go back in an input or output that cannot seek. */
  readonly maxSpoolBytes: number;
  /** The bytes that wait on one pad for another stream to catch up. */
  readonly maxQueuedBytes: number;
  /** The buffers that wait on one pad for another stream to catch up. */
  readonly maxQueuedBuffers: number;
  /** The streams in one file. */
  readonly maxStreams: number;
  /** The entries in one file's index. */
  readonly maxIndexEntries: number;
  /** How deep boxes, elements or containers may nest. */
  readonly maxDepth: number;
  /** The warnings that are reported. Later ones are left out, and the job goes on. */
  readonly maxWarnings: number;
}

/** The limits that apply unless a pipeline is given others. */
export const defaultLimits: Limits = {
  maxPacketBytes: 268_435_456,
  maxHeaderBytes: 268_435_456,
  maxTagBytes: 67_108_864,
  maxSpoolBytes: 268_435_456,
  maxQueuedBytes: 33_554_432,
  maxQueuedBuffers: 100_000,
  maxStreams: 256,
  maxIndexEntries: 50_000_000,
  maxDepth: 32,
  maxWarnings: 100,
};

/** Fills in the limits that are not given. Every comparison with NaN or undefined is false, which would lift a limit. */
export function withDefaults(given: Partial<Limits> = {}): Limits {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) {
    if (!Object.hasOwn(defaultLimits, name)) {
      throw new MediaError("usage", `there is no limit "${name}"; there are ${Object.keys(defaultLimits).join(", ")}`);
    }
    if (!(typeof value === "number" && value >= 0)) throw new MediaError("usage", `${name} must be a number from 0 up`);
  }
  return { ...defaultLimits, ...Object.fromEntries(entries) };
}
