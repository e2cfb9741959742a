const { PI } = Math;

/** Each wave's value at a phase from 0 to 2π, for a peak of `peak`. The order is that of GStreamer's numbers. */
export const WAVES = {
  sine: (phase: number, peak: number): number => Math.sin(phase) * peak,
  square: (phase: number, peak: number): number => (phase < PI ? peak : -peak),
  saw: (phase: number, peak: number): number => (phase < PI ? phase : phase - 2 * PI) * (peak / PI),
  triangle: (phase: number, peak: number): number =>
    (phase < PI / 2 ? phase : phase < 1.5 * PI ? PI - phase : phase - 2 * PI) * (peak / (PI / 2)),
  silence: (): number => 0,
  "white-noise": (_phase: number, peak: number): number => (2 * Math.random() - 1) * peak,
};
