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
