import type { MuxPacket } from "@sdk/base-elements";
import { isTheoraKeyFrame, parseTheoraIdentification } from "@sdk/codecs";
import { THEORA_COUNTS_FROM_ONE } from "../mapping.js";
import { TrackWriter } from "./track-writer.js";

/** A longer gap is left as a jump in the granule positions. */
const MAX_REPEATS = 1024;
const REPEAT = /* @__PURE__ */ new Uint8Array(0);

/** Writes Theora. Its frame rate is fixed, so each frame that is missing becomes an empty packet, which repeats one. */
export class TheoraWriter extends TrackWriter {
  readonly #span: number;
  readonly #first: number;
  #frame: number | undefined;
  #zero: number | undefined;
  #key = 0;
  #endsPage = false;

  constructor(serial: number, headers: readonly Uint8Array[], isLater: boolean) {
    super(serial, headers, isLater);
    const { granuleShift, version } = parseTheoraIdentification(headers[0]!);
    this.#span = 2 ** granuleShift;
    this.#first = version < THEORA_COUNTS_FROM_ONE ? 0 : 1;
  }

  add({ data, pts }: MuxPacket): void {
    this.#zero ??= this.isLater ? pts : 0;
    const next = this.#frame === undefined ? this.#first : this.#frame + 1;
    const frame = Math.max(next, Math.round(this.toTicks(pts - this.#zero) / this.codec.duration(data)) + this.#first);
    if (this.#frame === undefined) this.#key = frame;
    else if (frame - next > MAX_REPEATS) this.#endsPage = true;
    else for (let missing = next; missing < frame; missing++) this.#put(REPEAT, missing, pts);
    this.#put(data, frame, pts);
  }

  /** A key frame has pages to itself, so that a reader which seeks by granule position finds it. */
  #put(data: Uint8Array, frame: number, time: number): void {
    const isKey = isTheoraKeyFrame(data);
    this.#key = isKey ? frame : Math.max(this.#key, frame - this.#span + 1);
    this.put(
      data,
      this.#key * this.#span + frame - this.#key,
      time,
      isKey || this.#endsPage || this.isPageDue(data, time),
    );
    this.#endsPage = isKey;
    this.#frame = frame;
  }
}
