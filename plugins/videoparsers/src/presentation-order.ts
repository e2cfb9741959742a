import type { Picture } from "./syntax.js";

/** A frame's times in nanoseconds. Those that the input did not give are undefined. */
export interface Timed {
  pts: number | undefined;
  dts: number | undefined;
  /** Not rounded, so that a sum of them does not drift. */
  readonly duration: number;
  readonly picture: Picture;
}

/** A picture that claims to be shown later than this many that follow it is not waited for. */
const MAX_WAITING = 64;

/** Gives frames that have no presentation time one, by showing them in turn as a decoder would. */
export class PresentationOrder<T extends Timed> {
  readonly #release: (frame: T) => void;
  /** Frames that have not been released, in decoding order. */
  readonly #waiting: T[] = [];
  /** Frames that have not been shown, in the order that they will be. */
  readonly #unshown: Timed[] = [];
  /** Decoding times that came with no presentation time, as in AVI. They are the times at which to show frames. */
  readonly #slots: number[] = [];
  #clock: number | undefined;
  #nextDts: number | undefined;

  constructor(release: (frame: T) => void) {
    this.#release = release;
  }

  /** The frames that have not been released. */
  get waiting(): readonly T[] {
    return this.#waiting;
  }

  /** Takes up after frames that have been released elsewhere, in decoding order. */
  resume(frames: readonly Timed[]): void {
    for (const frame of frames) this.#place(frame);
  }

  /** Takes the next frame in decoding order. One that has its time is released at once, unless others wait. */
  add(frame: T): void {
    this.#place(frame);
    if (this.#waiting.push(frame) > MAX_WAITING) this.flush();
    else this.#releaseTimed();
  }

  #place(frame: Timed): void {
    const unshown = this.#unshown;
    const { order, resets, depth } = frame.picture;
    if (resets) this.flush();
    if (frame.pts === undefined && frame.dts !== undefined) {
      this.#slots.push(frame.dts);
      frame.dts = undefined;
    } else if (frame.pts === undefined) frame.dts = this.#nextDts;
    this.#nextDts = frame.dts === undefined ? undefined : frame.dts + frame.duration;

    let index = unshown.length;
    for (; index > 0 && unshown[index - 1]!.picture.order > order; index--) unshown[index] = unshown[index - 1]!;
    unshown[index] = frame;
    while (unshown.length > depth) this.#show();
  }

  /** Releases every frame. */
  flush(): void {
    while (this.#unshown.length > 0) this.#show();
    this.#releaseTimed();
  }

  #show(): void {
    this.#clock ??= this.#startTime();
    const frame = this.#unshown.shift()!;
    frame.pts ??= this.#slots.shift() ?? this.#clock;
    this.#clock = frame.pts + frame.duration;
  }

  /** Counts back from the first frame that has a time. */
  #startTime(): number {
    let before = 0;
    for (const { pts, duration } of this.#unshown) {
      if (pts !== undefined) return pts - before;
      before += duration;
    }
    return 0;
  }

  #releaseTimed(): void {
    while (this.#waiting[0]?.pts !== undefined) this.#release(this.#waiting.shift()!);
  }
}
