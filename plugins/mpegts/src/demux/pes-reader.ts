import { BlockRecycler, type Element, MediaError } from "@sdk/flow";
import {
  DISCONTINUITY,
  HAS_ADAPTATION,
  HAS_PAYLOAD,
  HEADER_BYTES,
  PACKET_BYTES,
  PAYLOAD_BYTES,
  SCRAMBLED,
  UNIT_START,
} from "../transport.js";
import { adaptationFlags, type PacketReader, type PidReader, payloadStart, pidAt } from "./packet-reader.js";
import { PES_PREFIX_BYTES, type Pes, parsePes } from "./pes.js";

/** What a PES reader is for. */
export interface PesTarget {
  /** A video packet is one frame, so a part of it is of no use. Its length may be missing, or have overflowed. */
  readonly isVideo: boolean;
  readonly maxBytes: number;
  /** Set it to be given only the start of each packet, with its times, as soon as that has come. */
  readonly wantsHeads?: boolean;
  onPes(pes: Pes): void;
  onScrambled(): void;
}

/** What a frame leaves unused at the end of a slab is wasted, so a slab holds several of the largest. */
const LARGEST_SLAB = 1_048_576;
/** More than the longest header. */
const HEAD_BYTES = 272;

/** Gathers the payloads of one PID into PES packets, which are views of slabs that hold many. */
export class PesReader implements PidReader {
  readonly #packets: PacketReader;
  readonly #target: PesTarget;
  readonly #recycler: BlockRecycler | undefined;
  #slab: Uint8Array = new Uint8Array(0);
  #start = 0;
  #end = 0;
  #open = false;
  /** The size that the open packet declares: 0 until its header has come, and Infinity if that does not say. */
  #size = 0;
  #adaptation = 0;
  #damaged = false;
  /** How many scrambled packets have come in a row. */
  #scrambled = 0;
  /** The last transport packet, which may be sent twice. */
  #lastBlock: Uint8Array | undefined;
  #lastAt = 0;
  readonly #lastCopy = new Uint8Array(PACKET_BYTES);

  /** With the `element` that pushes the PES packets, the large slabs of video are reused. */
  constructor(packets: PacketReader, target: PesTarget, element?: Element) {
    this.#recycler = element && new BlockRecycler(element, () => new Uint8Array(LARGEST_SLAB));
    this.#packets = packets;
    this.#target = target;
  }

  take(data: Uint8Array, at: number, last: number): number {
    const next = at + this.#packets.stride;
    const control = data[at + 3]!;
    if (!(control & HAS_PAYLOAD) || !this.#follow(data, at)) return next;
    if (data[at + 1]! & UNIT_START) {
      this.#close();
      this.#open = true;
      this.#size = 0;
      this.#damaged = false;
      this.#adaptation = adaptationFlags(data, at);
    }
    // One such packet among clear ones is more likely a damaged header, over a sound payload.
    this.#scrambled = control & SCRAMBLED ? this.#scrambled + 1 : 0;
    if (this.#scrambled > 1) {
      this.#open = false;
      this.#end = this.#start;
      this.#target.onScrambled();
    }
    const start = payloadStart(data, at);
    if (start >= at + PACKET_BYTES) return next;
    return this.#open ? this.#appendRun(data, at, start, last) : this.#passRun(at, last);
  }

  leave(data: Uint8Array): void {
    if (this.#lastBlock !== data) return;
    this.#lastCopy.set(data.subarray(this.#lastAt, this.#lastAt + PACKET_BYTES));
    this.#lastBlock = this.#lastCopy;
    this.#lastAt = 0;
  }

  /** Ends the input. `cut` is what there is of a last transport packet. Tells whether a PES packet was unfinished. */
  finish(cut?: Uint8Array): boolean {
    if (!this.#open) return false;
    const block = this.#lastBlock!;
    const restarts = cut && cut.length >= 3 && cut[1]! & UNIT_START && pidAt(cut, 0) === pidAt(block, this.#lastAt);
    // A packet of no stated length is known to have ended only if its last transport packet is padded.
    const padded = block[this.#lastAt + 3]! & HAS_ADAPTATION && adaptationFlags(block, this.#lastAt) === 0;
    const unfinished = this.#size === Infinity ? !!cut && !restarts && !padded : this.#end - this.#start < this.#size;
    if (unfinished && this.#target.isVideo) this.#open = false;
    this.#close();
    return unfinished;
  }

  /** Checks the continuity counter, and tells whether the packet is a new one. */
  #follow(data: Uint8Array, at: number): boolean {
    const block = this.#lastBlock;
    const lastAt = this.#lastAt;
    this.#lastBlock = data;
    this.#lastAt = at;
    const step = block ? (data[at + 3]! - block[lastAt + 3]!) & 15 : 1;
    if (step === 1 || adaptationFlags(data, at) & DISCONTINUITY) return true;
    if (step === 0) {
      // Some writers never count, so only the same payload makes a duplicate.
      for (let i = payloadStart(data, at) - at; i < PACKET_BYTES; i++)
        if (data[at + i] !== block![lastAt + i]) return true;
      return false;
    }
    this.#damaged = true;
    this.#packets.warn(`packets of PID ${pidAt(data, at)} are missing`, at);
    return true;
  }

  /** Moves past the packet at `first` and the plain ones that follow on from it, and gathers their payloads. */
  #passRun(first: number, last: number): number {
    const { stride } = this.#packets;
    const at = this.#packets.payloads.gather(first, last, stride);
    this.#lastAt = at - stride;
    if (this.#lastAt > first) this.#scrambled = 0;
    return at;
  }

  /** Appends a packet's payload and those of the plain packets that follow on from it, in one copy. */
  #appendRun(data: Uint8Array, first: number, start: number, last: number): number {
    const { stride } = this.#packets;
    const firstSize = first + PACKET_BYTES - start;
    const gathered = this.#end - this.#start;
    if (gathered === 0 && firstSize >= PES_PREFIX_BYTES) this.#size = declaredSize(data, start);
    const missing = (this.#target.wantsHeads ? Math.min(this.#size, HEAD_BYTES) : this.#size) - gathered - firstSize;
    const limit = Math.min(last, first + Math.ceil(missing / PAYLOAD_BYTES) * stride);
    const at = this.#passRun(first, limit);
    const size = firstSize + ((this.#lastAt - first) / stride) * PAYLOAD_BYTES;
    if (this.#end + size > this.#slab.length) this.#grow(size);
    this.#slab.set(this.#packets.payloads.payload(start - first - HEADER_BYTES, size), this.#end);
    this.#end += size;
    this.#closeIfWhole();
    return at;
  }

  #closeIfWhole(): void {
    const gathered = this.#end - this.#start;
    if (this.#size === 0 && gathered >= PES_PREFIX_BYTES) this.#size = declaredSize(this.#slab, this.#start);
    if (gathered > this.#target.maxBytes) {
      throw new MediaError("limit", `a PES packet is longer than ${this.#target.maxBytes} bytes (maxPacketBytes)`);
    }
    if (gathered >= HEAD_BYTES && this.#target.wantsHeads) return this.#close();
    if (this.#size === 0 || gathered < this.#size) return;
    if (gathered > this.#size && this.#target.isVideo) this.#size = Infinity;
    else {
      this.#end = this.#start + this.#size;
      this.#close();
    }
  }

  #close(): void {
    const [start, end] = [this.#start, this.#end];
    const pes = this.#open ? parsePes(this.#slab, start, end, this.#adaptation, this.#damaged) : undefined;
    this.#open = false;
    this.#start = this.#end = pes ? end : start;
    if (pes) this.#target.onPes(pes);
  }

  /** Slabs grow with use, so that a quiet stream holds little. */
  #grow(more: number): void {
    const gathered = this.#slab.subarray(this.#start, this.#end);
    const usual = Math.min(2 * this.#slab.length, this.#target.isVideo ? LARGEST_SLAB : LARGEST_SLAB / 32);
    const size = Math.max(usual, 2 * (gathered.length + more));
    this.#slab = (size === LARGEST_SLAB ? this.#recycler?.take() : undefined) ?? new Uint8Array(size);
    this.#slab.set(gathered);
    this.#start = 0;
    this.#end = gathered.length;
  }
}

function declaredSize(data: Uint8Array, at: number): number {
  return PES_PREFIX_BYTES + ((data[at + 4]! << 8) | data[at + 5]! || Infinity);
}
