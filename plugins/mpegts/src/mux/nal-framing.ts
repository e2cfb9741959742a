import type { MuxPacket } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import { attempt, buildAnnexB, NalConverter, type Warn } from "@sdk/codecs";
import type { Framing } from "./framing.js";

const START_CODE = /* @__PURE__ */ Uint8Array.of(0, 0, 0, 1);
const H264_DELIMITER = /* @__PURE__ */ Uint8Array.of(0, 0, 0, 1, 0x09, 0xf0);
const H265_DELIMITER = /* @__PURE__ */ Uint8Array.of(0, 0, 0, 1, 0x46, 0x01, 0x50);

/**
 * Puts H.264 or H.265 into Annex B, in pieces, as it is about to be copied anyway. Every access unit opens with a
 * delimiter (ISO/IEC 13818-1, 2.14.1 and 2.17.1), and a key frame has the parameter sets from `codec_data`.
 */
export class NalFraming implements Framing {
  readonly #converter: NalConverter;
  readonly #isH265: boolean;
  readonly #warn: Warn;
  #lengthSize: number;
  #hasWarned = false;
  /** What has gone before a packet of one slice, by the header of its unit. */
  readonly #loneSlices = new Map<number, Uint8Array>();

  constructor(caps: Caps, warn: Warn) {
    this.#converter = new NalConverter(caps, "byte-stream");
    this.#lengthSize = this.#converter.lengthSize;
    this.#isH265 = caps.name === "video/x-h265";
    this.#warn = warn;
  }

  configure(caps: Caps): void {
    this.#converter.configure(caps);
    this.#lengthSize = this.#converter.lengthSize;
    this.#loneSlices.clear();
  }

  frame(packet: MuxPacket, pieces: Uint8Array[]): void {
    const { data } = packet;
    if (this.#lengthSize === 0) return this.#delimit(data, pieces);
    // A short cut for most packets of most files: a length and one slice, of a picture that is no key frame.
    const length = (data[0]! << 24) | (data[1]! << 16) | (data[2]! << 8) | data[3]!;
    const isLone = length === data.length - 4 && length >= 2 && this.#lengthSize === 4 && !packet.isKey;
    const header = isLone ? (data[4]! << 8) | (this.#isH265 ? data[5]! : 0) : -1;
    const prefix = this.#loneSlices.get(header);
    if (prefix) pieces.push(prefix, data.subarray(4));
    else this.#convert(packet, header, pieces);
  }

  #convert({ data, isKey }: MuxPacket, header: number, pieces: Uint8Array[]): void {
    const warn = (): void => this.#warn("a video packet has a NAL unit that is longer than itself, and is left out");
    const given = attempt(() => this.#converter.split(data), warn);
    if (!given?.length) return;
    const units = this.#converter.convert(given, isKey);
    if (!units) {
      if (!this.#hasWarned) {
        this.#warn("the video starts without the headers that it needs, so the frames before those are left out");
      }
      this.#hasWarned = true;
      return;
    }
    const isDelimited = this.#isDelimiter(units[0]![0]!);
    if (!isDelimited) pieces.push(this.#delimiter);
    for (const unit of units) pieces.push(START_CODE, unit);
    if (header < 0 || !isDelimited || units.length !== 2) return;
    this.#loneSlices.set(header, buildAnnexB([units[0]!, new Uint8Array(0)]));
  }

  #delimit(data: Uint8Array, pieces: Uint8Array[]): void {
    if (!this.#isDelimiter(data[data[2] === 1 ? 3 : 4]!)) pieces.push(this.#delimiter);
    pieces.push(data);
  }

  get #delimiter(): Uint8Array {
    return this.#isH265 ? H265_DELIMITER : H264_DELIMITER;
  }

  #isDelimiter(firstByte: number): boolean {
    return (firstByte & (this.#isH265 ? 0x7e : 0x1f)) === this.#delimiter[4];
  }
}
