import type { AudioFormat } from "./audio-format.js";

type Get = (view: DataView, at: number, littleEndian: boolean) => number;
type Put = (view: DataView, at: number, value: number, littleEndian: boolean) => void;

const ACCESS: Record<string, readonly [Get, Put]> = {
  S8: [(view, at) => view.getInt8(at), (view, at, value) => view.setInt8(at, value)],
  U8: [(view, at) => view.getUint8(at) - 128, (view, at, value) => view.setUint8(at, value + 128)],
  S16: [(view, at, le) => view.getInt16(at, le), (view, at, value, le) => view.setInt16(at, value, le)],
  U16: [
    (view, at, le) => view.getUint16(at, le) - 32768,
    (view, at, value, le) => view.setUint16(at, value + 32768, le),
  ],
  S24: [
    (view, at, le) => (view.getInt8(le ? at + 2 : at) << 16) | view.getUint16(le ? at : at + 1, le),
    (view, at, value, le) => {
      view.setInt8(le ? at + 2 : at, value >> 16);
      view.setUint16(le ? at : at + 1, value, le);
    },
  ],
  S32: [(view, at, le) => view.getInt32(at, le), (view, at, value, le) => view.setInt32(at, value, le)],
  F32: [(view, at, le) => view.getFloat32(at, le), (view, at, value, le) => view.setFloat32(at, value, le)],
  F64: [(view, at, le) => view.getFloat64(at, le), (view, at, value, le) => view.setFloat64(at, value, le)],
};

/** The stored value that stands for 1.0. Being a power of two, scaling by it is exact. */
export const fullScale = ({ kind, bits }: AudioFormat): number => (kind === "F" ? 1 : 2 ** (bits - 1));

/** The whole frames of `data` as interleaved numbers, where full scale is 1. */
export function readSamples(data: Uint8Array, format: AudioFormat): Float64Array {
  const [get] = ACCESS[format.kind + format.bits]!;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const samples = new Float64Array(Math.floor(data.length / format.frameSize) * format.channels);
  const step = format.bits / 8;
  const scale = 1 / fullScale(format);
  for (let n = 0; n < samples.length; n++) samples[n] = get(view, n * step, format.littleEndian) * scale;
  return samples;
}

/** Stores samples. Integers are rounded by `round` and clipped; floats are not. */
export function writeSamples(
  samples: Float64Array,
  format: AudioFormat,
  data: Uint8Array = new Uint8Array((samples.length * format.bits) / 8),
  round: (value: number) => number = Math.round,
): Uint8Array {
  const [, put] = ACCESS[format.kind + format.bits]!;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const step = format.bits / 8;
  const scale = fullScale(format);
  for (let n = 0; n < samples.length; n++) {
    const value = format.kind === "F" ? samples[n]! : Math.max(-scale, Math.min(scale - 1, round(samples[n]! * scale)));
    put(view, n * step, value, format.littleEndian);
  }
  return data;
}
