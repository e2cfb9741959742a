import type { MuxStream } from "@sdk/base-elements";
import { videoInfo } from "@sdk/codecs";
import { rescale, SECOND } from "@sdk/flow";

const MILLISECOND = 1_000_000;

const gcd = (a: number, b: number): number => (b ? gcd(b, a % b) : a);

/** Chooses a track's time scale, and restores the exact ticks of times that a coarser container has rounded. */
export class TrackClock {
  readonly timescale: number;
  /** How far a time may be from where it is expected, and still be taken as rounded. */
  readonly #tolerance: number;
  /** The ticks in one frame of video whose times are to be put back on its frame rate, or 0. */
  readonly #frame: number = 0;
  #anchor: number | undefined;

  constructor({ caps, info }: MuxStream) {
    const given = info.timescale ?? 0;
    const isUsable = Number.isInteger(given) && given > 0 && given <= 10_000_000;
    const { numerator = 0, denominator = 1 } = videoInfo(caps).frameRate ?? {};
    const common = (numerator * 1000) / gcd(numerator, 1000);
    if (info.type === "audio") this.timescale = caps.getNumber("rate") || (isUsable ? given : 48000);
    else if (info.type !== "video") this.timescale = isUsable && given >= 100 && given <= 90000 ? given : 1000;
    else if ((given === 1000 || !isUsable) && common > 0 && common <= 1_000_000) {
      this.timescale = common;
      this.#frame = (common / numerator) * denominator;
    } else this.timescale = isUsable ? given * Math.ceil(600 / given) : 90000;
    const isExact = info.type === "audio" && given === this.timescale;
    this.#tolerance = isExact ? 0 : this.toTicks(info.type === "audio" ? 2 * MILLISECOND : MILLISECOND);
  }

  toTicks(time: number): number {
    return rescale(time, this.timescale, SECOND);
  }

  /** The ticks of a time that is likely to be `expected`. */
  near(time: number, expected: number): number {
    const ticks = this.toTicks(time);
    return Math.abs(ticks - expected) <= this.#tolerance ? expected : ticks;
  }

  /** The ticks of a time of video, moved onto the frame rate if that is within rounding. */
  onFrame(time: number): number {
    const ticks = this.toTicks(time);
    if (!this.#frame) return ticks;
    this.#anchor ??= ticks;
    return this.near(time, this.#anchor + Math.round((ticks - this.#anchor) / this.#frame) * this.#frame);
  }

  /** The ticks that a picture lasts, or 0 if that is not known. */
  frameDuration(duration: number | undefined): number {
    return duration ? this.near(duration, this.#frame || -Infinity) : this.#frame;
  }
}
