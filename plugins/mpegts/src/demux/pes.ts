/** A packet of a packetized elementary stream (ISO/IEC 13818-1, 2.4.3.6). */
export interface Pes {
  /** The payload, which nothing else refers to. */
  readonly data: Uint8Array;
  /** As they are in the file: 33 bits, at 90 kHz. */
  readonly pts: number | undefined;
  readonly dts: number | undefined;
  /** The flags of the adaptation field of its first transport packet. */
  readonly adaptation: number;
  /** Whether some of it was lost. */
  readonly damaged: boolean;
}

/** The start code, the stream id and the length. */
export const PES_PREFIX_BYTES = 6;
const PADDING_STREAM = 0xbe;
/** The streams whose payload follows the length at once. */
const BARE_STREAMS = [0xbc, 0xbf, 0xf0, 0xf1, 0xf2, 0xf8, 0xff];

function timestampAt(data: Uint8Array, at: number): number {
  const low = (data[at + 1]! << 22) | ((data[at + 2]! >> 1) << 15) | (data[at + 3]! << 7) | (data[at + 4]! >> 1);
  return ((data[at]! >> 1) & 7) * 2 ** 30 + low;
}

/** Reads the packet between `start` and `end`. Gives undefined if it is none, or holds only padding. */
export function parsePes(
  slab: Uint8Array,
  start: number,
  end: number,
  adaptation: number,
  damaged: boolean,
): Pes | undefined {
  const id = slab[start + 3]!;
  if (slab[start] !== 0 || slab[start + 1] !== 0 || slab[start + 2] !== 1 || id === PADDING_STREAM) return undefined;
  const bare = BARE_STREAMS.includes(id);
  const optional = bare ? 0 : slab[start + 8]!;
  const payload = start + PES_PREFIX_BYTES + (bare ? 0 : 3 + optional);
  if (!(payload < end)) return undefined;
  const flags = slab[start + 7]! >> 6;
  const pts = flags >= 2 && optional >= 5 ? timestampAt(slab, start + 9) : undefined;
  const dts = flags === 3 && optional >= 10 ? timestampAt(slab, start + 14) : pts;
  return { data: slab.subarray(payload, end), pts, dts, adaptation, damaged };
}
