import { ByteWriter } from "@sdk/bytes";
import { parseMpegAudioHeader } from "@sdk/codecs";

/** The samples by which every layer III decoder lags. LAME's delay and padding leave them out. */
export const DECODER_DELAY = 529;
/** The largest delay or padding that LAME's 12-bit fields hold. */
export const MAX_LAME_SAMPLES = 4095;

const XING_SIZE = 120;
const LAME_SIZE = 36;
const MAX_MARKS = 1024;

function crc16(data: Uint8Array): number {
  let crc = 0;
  for (const byte of data) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xa001 : 0);
  }
  return crc;
}

/** The silent first frame of an MP3 file, which counts the frames after it and indexes them by percent. */
export class XingFrame {
  readonly #header: Uint8Array;
  readonly #size: number;
  readonly #tagOffset: number;
  readonly #bitrateIndex: number;
  #frames = 0;
  #bytes: number;
  #isConstant = true;
  /** The offset of every `#step`th frame. The step doubles whenever there are too many. */
  #marks: number[] = [];
  #step = 1;

  /** `first` is the first audio frame, which must be layer III. */
  constructor(first: Uint8Array) {
    const { version, channels } = parseMpegAudioHeader(first, 0, 1)!;
    this.#tagOffset = 4 + (version === 1 ? (channels === 1 ? 17 : 32) : channels === 1 ? 9 : 17);
    this.#bitrateIndex = first[2]! >> 4;
    // The stream's own bit rate if the tag fits, with no CRC and no padding.
    const header = Uint8Array.of(
      0xff,
      first[1]! | 1,
      (Math.max(this.#bitrateIndex, 1) << 4) | (first[2]! & 12),
      first[3]!,
    );
    while (parseMpegAudioHeader(header)!.size < this.#tagOffset + XING_SIZE + LAME_SIZE) header[2]! += 16;
    this.#header = header;
    this.#size = this.#bytes = parseMpegAudioHeader(header)!.size;
  }

  /** Counts an audio frame. */
  add(frame: Uint8Array): void {
    if (this.#frames++ % this.#step === 0 && this.#marks.push(this.#bytes) > MAX_MARKS) {
      this.#marks = this.#marks.filter((_, n) => n % 2 === 0);
      this.#step *= 2;
    }
    this.#bytes += frame.length;
    if (frame[2]! >> 4 !== this.#bitrateIndex) this.#isConstant = false;
  }

  /** The frame for what has been counted. With `gapless`, in LAME's terms, it has LAME's extension. */
  build(gapless?: { readonly delay: number; readonly padding: number }): Uint8Array {
    const bytes = this.#bytes < 2 ** 32 ? this.#bytes : 0;
    const out = new ByteWriter().putData(this.#header).fill(0, this.#tagOffset - 4);
    out
      .putFourcc(this.#isConstant ? "Info" : "Xing")
      .putUint32BE(15)
      .putUint32BE(this.#frames)
      .putUint32BE(bytes);
    for (let percent = 0; percent < 100; percent++) {
      const mark = this.#marks[Math.floor((this.#frames * percent) / 100 / this.#step)] ?? 0;
      out.putUint8(percent && Math.floor((256 * mark) / this.#bytes));
    }
    out.putUint32BE(0);
    if (gapless) {
      // Decoders honour the delay only after this name.
      out
        .putFourcc("LAME")
        .fill(0, 17)
        .putUint24BE((gapless.delay << 12) | gapless.padding);
      out.fill(0, 4).putUint32BE(bytes).putUint16BE(0);
    }
    const tag = out.take();
    const frame = new Uint8Array(this.#size);
    frame.set(tag);
    if (gapless) new DataView(frame.buffer).setUint16(tag.length, crc16(tag));
    return frame;
  }
}
