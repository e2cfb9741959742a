const HALF_POWER = Math.SQRT1_2;

/** What each speaker gives to the left and to the right, in the order of WAV's default layouts. */
const LEFT = [1, 0];
const RIGHT = [0, 1];
const CENTRE = [HALF_POWER, HALF_POWER];
const BASS = [0, 0];
const BACK_LEFT = [HALF_POWER, 0];
const BACK_RIGHT = [0, HALF_POWER];
const LAYOUTS: Record<number, readonly number[][]> = {
  2: [LEFT, RIGHT],
  3: [LEFT, RIGHT, CENTRE],
  4: [LEFT, RIGHT, BACK_LEFT, BACK_RIGHT],
  5: [LEFT, RIGHT, CENTRE, BACK_LEFT, BACK_RIGHT],
  6: [LEFT, RIGHT, CENTRE, BASS, BACK_LEFT, BACK_RIGHT],
  7: [LEFT, RIGHT, CENTRE, BASS, [0.5, 0.5], BACK_LEFT, BACK_RIGHT],
  8: [LEFT, RIGHT, CENTRE, BASS, BACK_LEFT, BACK_RIGHT, BACK_LEFT, BACK_RIGHT],
};

/** For each output channel, the weight of each input, or undefined if there is no meaningful mix. No row can clip. */
export function mixMatrix(from: number, to: number): number[][] | undefined {
  const rows = (weight: (output: number, input: number) => number): number[][] =>
    Array.from({ length: to }, (_, output) => {
      const row = Array.from({ length: from }, (_, input) => weight(output, input));
      const total = row.reduce((sum, value) => sum + value, 0);
      return row.map((value) => value / Math.max(total, 1));
    });
  if (from === 1) return rows((output) => Number(output < 2));
  if (from === 2 && to > 2) return rows((output, input) => Number(output === input));
  const layout = LAYOUTS[from];
  if (!layout || to > 2) return undefined;
  return rows((output, input) => (to === 2 ? layout[input]![output]! : layout[input]![0]! + layout[input]![1]!));
}

export function mixChannels(samples: Float64Array, matrix: readonly number[][]): Float64Array {
  const from = matrix[0]!.length;
  const mixed = new Float64Array((samples.length / from) * matrix.length);
  for (let frame = 0, at = 0; frame < samples.length; frame += from) {
    for (const row of matrix) {
      let sum = 0;
      for (let input = 0; input < from; input++) sum += row[input]! * samples[frame + input]!;
      mixed[at++] = sum;
    }
  }
  return mixed;
}
