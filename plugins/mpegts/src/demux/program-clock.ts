import { CLOCK_PERIOD, TICKS_PER_SECOND } from "../transport.js";

/** A longer step that no other stream and no clock reference accounts for is a jump of the clock. */
export const MAX_STEP = 10 * TICKS_PER_SECOND;
/** Video that has no decoding times steps back a little at each B-frame. */
export const MAX_STEP_BACK = TICKS_PER_SECOND / 2;

/** The value nearest to `reference` that has the same low 33 bits as `ticks`. */
export const unwrap = (ticks: number, reference: number): number =>
  ticks + Math.round((reference - ticks) / CLOCK_PERIOD) * CLOCK_PERIOD;

/** A stretch of the file between two jumps of its clock. */
interface Epoch {
  offset: number;
}

/** How far one stream has come. */
export interface StreamTime {
  epoch: Epoch | undefined;
  last: number;
  /** How long its last packet is thought to be, and that packet's weight. */
  step: number;
  weight: number;
}

/**
 * Turns the timestamps of one program into ticks that start at zero and run on, through wraps and jumps of the clock.
 * Its streams meet a jump at different places in the file, and are all moved by the same amount.
 */
export class ProgramClock {
  /** The timestamp that becomes zero. */
  origin: number | undefined;
  #epoch: Epoch | undefined;
  /** The latest time of any stream or clock reference, and where the latest packet ends. */
  #now = 0;
  #end = 0;

  /** Starts again, at a place in the file that is near `time` and has no jump before it. */
  restart(time: number): void {
    this.#epoch = undefined;
    this.#now = this.#end = time;
  }

  /** Notes a program clock reference, which keeps time through a pause in the streams. */
  tick(ticks: number): void {
    if (!this.#epoch) return;
    const time = unwrap(ticks + this.#epoch.offset, this.#now);
    if (time > this.#now && time < this.#now + MAX_STEP) this.#now = time;
  }

  /** The time for a timestamp of a sparse stream, which cannot show a jump. */
  locate(ticks: number): number {
    return unwrap(ticks + (this.#epoch?.offset ?? -(this.origin ?? ticks)), this.#now);
  }

  /**
   * The time for a stream's next decoding timestamp. `announced` says that the file marks a discontinuity here.
   * A stream's packets are taken to last in proportion to their `weight`.
   */
  advance(stream: StreamTime, ticks: number, weight: number, announced: boolean): number {
    const own = stream.epoch;
    let time = own ? unwrap(ticks + own.offset, stream.last) : Number.NaN;
    const step = time - stream.last;
    const continues = announced ? step >= 0 && step <= TICKS_PER_SECOND : step >= -MAX_STEP_BACK && step <= MAX_STEP;
    if (!continues) time = this.#rejoin(stream, ticks, announced);
    else if (step > 0) stream.step = step;
    stream.step = Math.min(Math.round((stream.step * weight) / stream.weight), MAX_STEP);
    stream.weight = weight;
    stream.last = time;
    this.#now = Math.max(this.#now, time);
    this.#end = Math.max(this.#end, time + Math.min(stream.step, TICKS_PER_SECOND));
    return time;
  }

  #rejoin(stream: StreamTime, ticks: number, announced: boolean): number {
    const own = stream.epoch;
    this.origin ??= ticks;
    this.#epoch ??= { offset: -this.origin };
    let time = this.locate(ticks);
    const isNear = Math.abs(time - this.#now) <= MAX_STEP;
    if (own && !(isNear && (own !== this.#epoch || (time > stream.last && !announced)))) {
      time = Math.max(this.#end, this.#now);
      this.#epoch = { offset: time - ticks };
    } else if (own && time < stream.last + stream.step) {
      // The stream that met the jump first has left this one too little room.
      this.#epoch.offset += stream.last + stream.step - time;
      time = stream.last + stream.step;
    }
    stream.epoch = this.#epoch;
    return time;
  }
}
