/** A copy of samples as WAV stores them: little-endian, or unsigned if they have one byte. */
export function toWaveSamples(data: Uint8Array, sampleBytes: number): Uint8Array {
  const out = new Uint8Array(data.length);
  if (sampleBytes === 1) for (let at = 0; at < data.length; at++) out[at] = data[at]! ^ 0x80;
  else {
    for (let byte = 0; byte < sampleBytes; byte++) {
      const mirror = sampleBytes - 1 - 2 * byte;
      for (let at = byte; at < data.length; at += sampleBytes) out[at] = data[at + mirror]!;
    }
  }
  return out;
}
