import type { MuxPacket } from "@sdk/base-elements";
import { TrackWriter } from "./track-writer.js";

/** Matroska and FLV round times to a millisecond. */
export const ROUNDING = 1_500_000;
/** A recorder's clock wanders. Only a packet that is later than this leaves a gap. */
const GAP = 60_000_000;

/** Writes audio. Granule positions count the samples in the packets, so that rounded times do no harm. */
export class AudioWriter extends TrackWriter {
  /** The samples in the packets so far. */
  samples = 0;
  /** Whether the stream started earlier than Ogg can say. */
  losesPriming = false;
  /** The granule position after the last packet. */
  #position = 0;
  /** The granule position at time zero. */
  #zero = 0;
  #count = 0;
  /** The count of packets after which the page must end, so that a reader learns where the stream starts. */
  #anchor = -1;
  #trim = 0;

  add({ data, pts, meta }: MuxPacket): void {
    if (data.length === 0) return;
    const duration = this.codec.duration(data);
    if (this.#count === 0) this.#start(pts, duration);
    const late = this.toTicks(pts) + this.#zero - this.#position;
    const isGap = late > this.toTicks(GAP);
    if (isGap) this.#position += late;
    // Only the last page can trim, so it must hold every packet that is trimmed.
    const isDue = this.isPageDue(data, pts) && !(this.#trim > 0 && meta?.trimEnd) && this.#position > 0;
    this.#position += duration;
    this.put(data, this.#position, pts, isGap || isDue || this.#count === this.#anchor);
    // A reader times a page back from its end, and the last page's end may be trimmed.
    if (isGap) this.#anchor = this.#count + 1;
    this.#count++;
    this.samples += duration;
    this.#trim = meta?.trimEnd ? this.#trim + this.toTicks(meta.trimEnd) : 0;
  }

  override end(): void {
    super.end(this.#trim);
  }

  /** The earliest that a stream can start, in ticks, when its first packet has this duration. */
  #earliest(duration: number): number {
    const { name } = this.codec.caps;
    return name === "audio/x-vorbis" || name === "audio/x-speex" ? -duration : this.codec.endOf(0);
  }

  #start(pts: number, duration: number): void {
    const stated = this.toTicks(pts);
    const usual = this.codec.caps.name === "audio/x-vorbis" ? -duration : this.codec.endOf(0);
    const isUsual = this.isLater || Math.abs(stated - usual) <= this.toTicks(ROUNDING);
    const start = isUsual ? usual : Math.max(stated, this.#earliest(duration));
    this.#position = start - this.codec.endOf(0);
    this.#zero = this.#position - stated;
    this.losesPriming = !isUsual && start > stated;
    if (start !== usual) this.#anchor = 2;
  }
}
