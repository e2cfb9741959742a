import type { pcmFormat } from "@sdk/codecs";

/** The layout of raw audio. */
export type Pcm = NonNullable<ReturnType<typeof pcmFormat>>;

/** Makes the function that reads the sample at a byte offset, as a number from -1 to 1. */
function sampleReader(view: DataView, { encoding, bits, bigEndian }: Pcm): (at: number) => number {
  if (encoding === "float") {
    return bits === 32 ? (at) => view.getFloat32(at, !bigEndian) : (at) => view.getFloat64(at, !bigEndian);
  }
  const size = bits / 8;
  const half = 2 ** (bits - 1);
  return (at) => {
    let value = 0;
    for (let n = 0; n < size; n++) value = value * 256 + view.getUint8(at + (bigEndian ? n : size - 1 - n));
    if (encoding === "unsigned") return value / half - 1;
    return value / half - (value < half ? 0 : 2);
  };
}

/** Converts whole frames of interleaved PCM for Web Audio. */
export function toAudioBuffer(data: Uint8Array, format: Pcm): AudioBuffer {
  const { sampleRate, channels, blockAlign, bits } = format;
  const audio = new AudioBuffer({ length: data.length / blockAlign, numberOfChannels: channels, sampleRate });
  const read = sampleReader(new DataView(data.buffer, data.byteOffset, data.length), format);
  for (let channel = 0; channel < channels; channel++) {
    const plane = audio.getChannelData(channel);
    for (let n = 0; n < plane.length; n++) plane[n] = read(n * blockAlign + (channel * bits) / 8);
  }
  return audio;
}
