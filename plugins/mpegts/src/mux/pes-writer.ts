import type { MuxPacket } from "@sdk/base-elements";
import { MediaError, type ReportBytes } from "@sdk/flow";
import { CLOCK_PERIOD, HAS_PCR, RANDOM_ACCESS, TICKS_PER_SECOND } from "../transport.js";
import type { Carriage } from "./carriage.js";
import type { Framing } from "./framing.js";
import type { PacketWriter } from "./packet-writer.js";

const MAX_PES_LENGTH = 0xffff;
/** Audio frames are grouped up to what fills sixteen transport packets, and fits a decoder's buffer. */
const GROUP_BYTES = 2930;
/** A frame joins a group only if it follows on this closely. Matroska rounds times to a millisecond. */
const GROUP_TOLERANCE = TICKS_PER_SECOND / 1000;

function putTimestamp(header: Uint8Array, at: number, marker: number, ticks: number): void {
  const value = ticks - Math.floor(ticks / CLOCK_PERIOD) * CLOCK_PERIOD;
  header[at] = (marker << 4) | (Math.floor(value / 2 ** 30) << 1) | 1;
  header[at + 1] = value >>> 22;
  header[at + 2] = (value >>> 14) | 1;
  header[at + 3] = value >>> 7;
  header[at + 4] = (value << 1) | 1;
}

/** Makes the PES packets of one stream: one for each video frame, or for a run of audio frames. Times are ticks. */
export class PesWriter {
  readonly pid: number;
  readonly carriage: Carriage;
  readonly isVideo: boolean;
  /** The decoding time of the frames that wait, or Infinity if there are none. */
  dts = Infinity;
  /** Whether the first of them is a key frame. */
  isKey = false;
  /** Whether any frame has been written, and whether any could not be. */
  hasWritten = false;
  hasDropped = false;

  readonly #framing: Framing;
  readonly #onFull: (writer: PesWriter) => void;
  readonly #shortHeader = new Uint8Array(14);
  readonly #longHeader = new Uint8Array(19);
  /** The first place is the header's. */
  #pieces: Uint8Array[] = [this.#shortHeader];
  #size = 0;
  #pts = 0;
  /** Where a reader will take the frames that wait to end. */
  #end = 0;

  /** `onFull` must call `flush`. */
  constructor(pid: number, carriage: Carriage, isVideo: boolean, onFull: (writer: PesWriter) => void) {
    this.pid = pid;
    this.carriage = carriage;
    this.isVideo = isVideo;
    this.#framing = carriage.framing;
    this.#onFull = onFull;
  }

  /**
   * Adds a frame, and calls `onFull` before it if it cannot join those that wait, and after it if no other could join it.
   */
  add(packet: MuxPacket, pts: number, dts: number): void {
    const framing = this.#framing;
    const { data } = packet;
    const prefix = framing.prefix?.(packet);
    let size = prefix ? prefix.length + data.length : data.length;
    if (this.#size > 0) {
      const gap = pts - this.#end;
      if (gap > GROUP_TOLERANCE || gap < -GROUP_TOLERANCE || this.#size + size > GROUP_BYTES) this.#onFull(this);
    }
    const pieces = this.#pieces;
    if (framing.frame) {
      framing.frame(packet, pieces);
      size = 0;
      for (let i = 1; i < pieces.length; i++) size += pieces[i]!.length;
      this.hasDropped ||= size === 0;
      if (size === 0) return;
    } else if (prefix) pieces.push(prefix, data);
    else pieces.push(data);
    if (this.#size === 0) {
      this.#pts = this.#end = pts;
      this.dts = this.isVideo && dts < pts ? dts : pts;
      this.isKey = packet.isKey;
    }
    this.#size += size;
    const sound = framing.measure?.(data);
    if (sound) this.#end += (sound.samples * TICKS_PER_SECOND) / sound.sampleRate;
    else this.#onFull(this);
  }

  reportHeld(report: ReportBytes): void {
    for (const piece of this.#pieces) report(piece);
  }

  /** Writes the frames that wait, with the program clock if `withClock`. */
  flush(out: PacketWriter, withClock: boolean): void {
    const hasDts = this.dts !== this.#pts;
    const header = hasDts ? this.#longHeader : this.#shortHeader;
    const size = header.length + this.#size;
    const length = size - 6;
    if (length > MAX_PES_LENGTH && !this.isVideo) {
      throw new MediaError("unsupported", `an audio packet of ${this.#size} bytes is too long for a transport stream`);
    }
    header[2] = 1;
    header[3] = this.carriage.streamId;
    header[4] = length > MAX_PES_LENGTH ? 0 : length >> 8;
    header[5] = length > MAX_PES_LENGTH ? 0 : length;
    header[6] = 0x84; // data_alignment_indicator
    header[7] = hasDts ? 0xc0 : 0x80;
    header[8] = header.length - 9;
    putTimestamp(header, 9, hasDts ? 3 : 2, this.#pts);
    if (hasDts) putTimestamp(header, 14, 1, this.dts);
    this.#pieces[0] = header;
    out.put(this.pid, this.#pieces, size, (this.isKey ? RANDOM_ACCESS : 0) | (withClock ? HAS_PCR : 0));
    this.hasWritten = true;
    this.#pieces = [header];
    this.#size = 0;
    this.dts = Infinity;
  }
}
