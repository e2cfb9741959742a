/** An Opus packet, with the samples to drop from each end of it. */
export interface OpusUnit {
  readonly data: Uint8Array;
  readonly startTrim: number;
  readonly endTrim: number;
}

/** The Opus packets in a PES payload, each of which follows a control header. It stops at damage. */
export function parseOpusUnits(payload: Uint8Array): OpusUnit[] {
  const units: OpusUnit[] = [];
  let at = 0;
  const trim = (): number => ((payload[at++]! & 31) << 8) | payload[at++]!;
  while (payload[at] === 0x7f && payload[at + 1]! >= 0xe0) {
    const flags = payload[at + 1]!;
    let size = 0;
    for (at += 2; payload[at] === 255; at++) size += 255;
    size += payload[at++]!;
    const startTrim = flags & 0x10 ? trim() : 0;
    const endTrim = flags & 0x08 ? trim() : 0;
    if (flags & 0x04) at += 1 + payload[at]!;
    if (!(at + size <= payload.length)) break;
    if (size > 0) units.push({ data: payload.subarray(at, at + size), startTrim, endTrim });
    at += size;
  }
  return units;
}
