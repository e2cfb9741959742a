import type { DemuxPacket } from "@sdk/base-elements";
import { findStartCode } from "@sdk/bytes";

const VOP_START = 0xb6;
const B_VOP = 2;
/** More B-frames in a row than any encoder makes. */
const MAX_HELD = 32;

function isBidirectional(frame: Uint8Array): boolean {
  for (let at = findStartCode(frame, 0); at >= 0; at = findStartCode(frame, at + 3)) {
    if (frame[at + 3] === VOP_START) return frame[at + 4]! >> 6 === B_VOP;
  }
  return false;
}

/** Whether the headers are those of DivX's packed bitstream, which puts chunks in presentation order already. */
export const isPacked = (headers: Uint8Array): boolean =>
  /DivX\d+(b|Build)\d+p/.test(String.fromCharCode(...headers.subarray(0, 512)));

/** Puts MPEG-4 Visual's times in presentation order: a reference frame is shown after the B-frames that follow it. */
export class VopOrder {
  readonly #emit: (packet: DemuxPacket) => void;
  /** A reference frame and the B-frames so far, with the times of their chunks. */
  #held: DemuxPacket[] = [];

  constructor(emit: (packet: DemuxPacket) => void) {
    this.#emit = emit;
  }

  add(packet: DemuxPacket): void {
    if (this.#held.length > MAX_HELD || !isBidirectional(packet.data)) this.flush();
    this.#held.push(packet);
  }

  flush(): void {
    const held = this.#held;
    this.#held = [];
    for (const [n, { data, duration, key }] of held.entries())
      this.#emit({ data, pts: held.at(n - 1)!.pts, duration, key });
  }

  clear(): void {
    this.#held = [];
  }
}
