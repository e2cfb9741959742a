/** The filter is tabulated at this many places between two samples, and interpolated in between. */
const PHASES = 512;
/** A ratio past about 1:64 gets a wider transition band instead of a longer filter. */
const MAX_HALF_TAPS = 4096;

/** The modified Bessel function of order zero, by its power series. */
function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-12 * sum; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

/** A Kaiser-windowed sinc, with one row of `2 * half` taps for each phase. */
function designFilter(half: number, cutoff: number, beta: number): Float64Array {
  const table = new Float64Array((PHASES + 1) * 2 * half);
  for (let phase = 0; phase <= PHASES; phase++) {
    const row = table.subarray(phase * 2 * half, (phase + 1) * 2 * half);
    for (let tap = 0; tap < row.length; tap++) {
      const distance = tap - (half - 1) - phase / PHASES;
      const angle = Math.PI * cutoff * distance;
      row[tap] =
        (angle === 0 ? 1 : Math.sin(angle) / angle) *
        besselI0(beta * Math.sqrt(Math.max(0, 1 - (distance / half) ** 2)));
    }
    const gain = row.reduce((sum, value) => sum + value, 0);
    for (let tap = 0; tap < row.length; tap++) row[tap]! /= gain;
  }
  return table;
}

/** Changes the rate of interleaved samples. The output is not delayed: its frame 0 is the instant of the input's. */
export class Resampler {
  readonly #from: number;
  readonly #to: number;
  readonly #channels: number;
  readonly #half: number;
  readonly #table: Float64Array;
  /** Input that later output still needs. It starts with the silence before the stream. */
  #pending: Float64Array;
  /** Where the next output frame's filter starts in `#pending`, in 1/`#to` of a frame. */
  #position = 0;

  /** `quality` is from 0 to 10. */
  constructor(from: number, to: number, channels: number, quality: number) {
    const narrowing = Math.min(1, to / from);
    const zeroCrossings = 8 + 6 * quality;
    const attenuation = 60 + 6 * quality;
    // Kaiser's estimates: the width of the transition band, which is made to end at the lower Nyquist frequency.
    const transition = (attenuation - 8) / (2.285 * 2 * zeroCrossings * Math.PI);
    this.#from = from;
    this.#to = to;
    this.#channels = channels;
    this.#half = Math.min(Math.ceil(zeroCrossings / narrowing), MAX_HALF_TAPS);
    this.#table = designFilter(this.#half, narrowing * (1 - transition / 2), 0.1102 * (attenuation - 8.7));
    this.#pending = new Float64Array((this.#half - 1) * channels);
  }

  /** Takes input, and returns all the output that it completes. */
  process(samples: Float64Array): Float64Array {
    const channels = this.#channels;
    const taps = 2 * this.#half;
    const table = this.#table;
    const input = new Float64Array(this.#pending.length + samples.length);
    input.set(this.#pending);
    input.set(samples, this.#pending.length);

    const frames = Math.max(
      0,
      Math.ceil(((input.length / channels - taps + 1) * this.#to - this.#position) / this.#from),
    );
    const output = new Float64Array(frames * channels);
    for (let frame = 0; frame < frames; frame++, this.#position += this.#from) {
      const first = Math.floor(this.#position / this.#to);
      const phase = ((this.#position - first * this.#to) / this.#to) * PHASES;
      const row = Math.floor(phase) * taps;
      for (let channel = 0; channel < channels; channel++) {
        let before = 0;
        let after = 0;
        for (let tap = 0, at = first * channels + channel; tap < taps; tap++, at += channels) {
          before += table[row + tap]! * input[at]!;
          after += table[row + taps + tap]! * input[at]!;
        }
        output[frame * channels + channel] = before + (after - before) * (phase % 1);
      }
    }
    const used = Math.min(Math.floor(this.#position / this.#to), input.length / channels);
    this.#position -= used * this.#to;
    this.#pending = input.slice(used * channels);
    return output;
  }

  /** The rest of the output, as if silence followed. */
  drain(): Float64Array {
    return this.process(new Float64Array(this.#half * this.#channels));
  }
}
