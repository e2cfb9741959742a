import type { DemuxPacket } from "@sdk/base-elements";
import { findStartCode } from "@sdk/bytes";

/** A chunk or a frame, with the time of the chunk in ticks. */
type Slot = DemuxPacket & { readonly pts: number; readonly duration: number };

const VOP_START = 0xb6;
const B_VOP = 2;
/** More B-frames in a row than any encoder makes. */
const MAX_HELD = 32;
/** The most bytes in the empty VOP that keeps the place of a packed frame. */
const MAX_PLACEHOLDER_BYTES = 19;

function findVop(data: Uint8Array, from: number): number {
  let at = findStartCode(data, from);
  while (at >= 0 && data[at + 3] !== VOP_START) at = findStartCode(data, at + 3);
  return at;
}

function isBidirectional(frame: Uint8Array): boolean {
  const at = findVop(frame, 0);
  return at >= 0 && frame[at + 4]! >> 6 === B_VOP;
}

/** Whether the headers announce DivX's packed bitstream, in which a reference frame shares its chunk with a B-frame. */
export const isPacked = (headers: Uint8Array): boolean =>
  /DivX\d+(b|Build)\d+p/.test(String.fromCharCode(...headers.subarray(0, 512)));

/** Gives MPEG-4 Visual one frame to a packet, and times in which a reference frame follows the B-frames stored after it. */
export class VopOrder {
  readonly #emit: (packet: DemuxPacket) => void;
  readonly #packed: boolean;
  /** A reference frame and the B-frames so far. */
  #held: Slot[] = [];
  /** In a packed bitstream, the B-frame that waits for the time of the next chunk. */
  #spare: Slot | undefined;

  constructor(emit: (packet: DemuxPacket) => void, packed: boolean) {
    this.#emit = emit;
    this.#packed = packed;
  }

  add(chunk: Slot): void {
    if (!this.#packed) return this.#hold(chunk);
    const { data } = chunk;
    const second = findVop(data, findVop(data, 0) + 4);
    const isB = isBidirectional(data);
    if (this.#spare && second < 0 && (isB || data.length <= MAX_PLACEHOLDER_BYTES)) {
      this.#hold({ ...chunk, data: this.#spare.data, key: false });
      this.#spare = isB ? chunk : undefined;
      return;
    }
    this.#holdSpare();
    this.#hold(second < 0 ? chunk : { ...chunk, data: data.subarray(0, second) });
    if (second >= 0) this.#spare = { ...chunk, data: data.subarray(second), key: false };
  }

  flush(): void {
    this.#holdSpare();
    this.#release();
  }

  clear(): void {
    this.#held = [];
    this.#spare = undefined;
  }

  /** With no placeholder to take the time of, the frame goes between two chunks. */
  #holdSpare(): void {
    const spare = this.#spare;
    this.#spare = undefined;
    if (spare) this.#hold({ ...spare, pts: spare.pts + spare.duration / 2 });
  }

  #hold(frame: Slot): void {
    if (this.#held.length > MAX_HELD || !isBidirectional(frame.data)) this.#release();
    this.#held.push(frame);
  }

  #release(): void {
    const held = this.#held;
    this.#held = [];
    for (const [n, frame] of held.entries()) this.#emit({ ...frame, pts: held.at(n - 1)!.pts });
  }
}
