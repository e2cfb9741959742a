import type { ByteInput, Reading } from "@sdk/base-elements";
import { HAS_ADAPTATION, HAS_PCR, HEADER_BYTES, PACKET_BYTES, SYNC_BYTE, TRANSPORT_ERROR } from "../transport.js";
import { PayloadGatherer } from "./payload-gatherer.js";

/** Reads the packets of one PID. */
export interface PidReader {
  /** Takes the packet at `at`, and perhaps more that follow it up to `last`. Gives the index of the next. */
  take(data: Uint8Array, at: number, last: number): number;
  /** Called when a block has been read. Its memory may be reused, so what is still needed must be copied. */
  leave?(data: Uint8Array): void;
}

/** Plain, with a Blu-ray arrival time before each packet, and with 16 or 20 bytes of error correction after it. */
const STRIDES = [188, 192, 204, 208];
const LARGEST_STRIDE = 208;
/** Sync bytes in a row that prove where packets start. */
const PROOF = 5;

export const pidAt = (data: Uint8Array, at: number): number => ((data[at + 1]! & 31) << 8) | data[at + 2]!;

/** The flags of the packet's adaptation field, or 0. */
export const adaptationFlags = (data: Uint8Array, at: number): number =>
  data[at + 3]! & HAS_ADAPTATION && data[at + 4]! > 0 ? data[at + 5]! : 0;

/** Where the packet's payload starts. In a damaged one, that may be past its end. */
export const payloadStart = (data: Uint8Array, at: number): number =>
  at + HEADER_BYTES + (data[at + 3]! & HAS_ADAPTATION ? 1 + data[at + 4]! : 0);

function startsPackets(data: Uint8Array, stride: number): boolean {
  for (let at = 0; at < PROOF * stride && at < data.length; at += stride) if (data[at] !== SYNC_BYTE) return false;
  return data.length >= PACKET_BYTES;
}

/** Walks transport packets, finds them again after damage, and hands each to the reader of its PID. */
export class PacketReader {
  /** The distance from one packet to the next. */
  stride: number;
  /** Set it to end `read` after the current packet. */
  stopped = false;
  readonly readers = new Map<number, PidReader>();
  /** It has the block that is being read. */
  readonly payloads = new PayloadGatherer();
  /** Hears of each program clock reference, in 90 kHz ticks. */
  onClock: ((pid: number, ticks: number) => void) | undefined;
  readonly warn: (message: string, at: number) => void;

  readonly #report: ((message: string, offset: number) => void) | undefined;
  #blockOffset = 0;

  constructor(stride = PACKET_BYTES, report?: (message: string, offset: number) => void) {
    this.stride = stride;
    this.#report = report;
    this.warn = (message, at) => report?.(message, this.#blockOffset + at);
  }

  /** Moves to the next packet that starts before `end`, and tells whether there is one. */
  *synchronize(input: ByteInput, end = Infinity): Reading<boolean> {
    const strides = [this.stride, ...STRIDES];
    while (input.position < end) {
      const data = yield* input.window();
      if (data.length === 0) break;
      const skip = data.indexOf(SYNC_BYTE);
      input.position += skip < 0 ? data.length : skip;
      if (skip < 0 || input.position >= end) continue;
      const ahead = yield* input.peek(PROOF * LARGEST_STRIDE);
      // A byte of an arrival time may look like a sync byte for many packets on end. The real one is the later.
      const stride = strides.find((candidate) => startsPackets(ahead, candidate));
      const inPrefix = stride === 192 && [3, 4].some((shift) => startsPackets(ahead.subarray(shift), stride));
      if (stride && !inPrefix) {
        this.stride = stride;
        return true;
      }
      input.position++;
    }
    return false;
  }

  /** Reads the packets that start before `end`. Gives what there is of a last one that is cut short. */
  *read(input: ByteInput, end = Infinity): Reading<Uint8Array | undefined> {
    this.stopped = false;
    while (!this.stopped && input.position < end) {
      const offset = input.position;
      const data = yield* input.window(PACKET_BYTES);
      if (data.length === 0) break;
      if (data[0] !== SYNC_BYTE) {
        const found = yield* this.synchronize(input, end);
        const skipped = input.position - offset;
        this.#report?.(
          found ? `lost sync, and skipped ${skipped} bytes` : `the last ${skipped} bytes are not packets`,
          offset,
        );
        if (!found) break;
      } else if (data.length < PACKET_BYTES) return data;
      else {
        this.#blockOffset = offset;
        const last = this.payloads.load(data, Math.min(data.length - PACKET_BYTES, end - offset - 1));
        input.position += this.#readBlock(data, last);
        for (const reader of this.readers.values()) reader.leave?.(data);
      }
    }
    return undefined;
  }

  #readBlock(data: Uint8Array, last: number): number {
    let at = 0;
    while (at <= last && data[at] === SYNC_BYTE && !this.stopped) {
      const pid = pidAt(data, at);
      // The reader notices a packet that is left out here by the gap in its counter.
      const sound = (data[at + 1]! & TRANSPORT_ERROR) === 0;
      if (sound && adaptationFlags(data, at) & HAS_PCR && data[at + 4]! >= 7) {
        const high = (data[at + 6]! << 16) | (data[at + 7]! << 8) | data[at + 8]!;
        this.onClock?.(pid, high * 512 + data[at + 9]! * 2 + (data[at + 10]! >> 7));
      }
      const reader = sound ? this.readers.get(pid) : undefined;
      at = reader ? reader.take(data, at, last) : at + this.stride;
    }
    return at;
  }
}
