export const u32 = (n: number) => Buffer.from(Uint32Array.of(n).buffer);

export const chunk = (id: string, data: Uint8Array, size = data.length) =>
  Buffer.concat([Buffer.from(id), u32(size), data, Buffer.alloc(data.length % 2)]);

export const wave = (...chunks: Uint8Array[]) => chunk("RIFF", Buffer.concat([Buffer.from("WAVE"), ...chunks]));

export function fmt(channels = 1, bits = 16, rate = 8000) {
  const align = (channels * bits) / 8;
  return chunk("fmt ", Buffer.concat([1 + (channels << 16), rate, rate * align, align + (bits << 16)].map(u32)));
}

export const info = (title: string) =>
  chunk("LIST", Buffer.concat([Buffer.from("INFO"), chunk("INAM", Buffer.from(`${title}\0`))]));

export const ramp = (length: number) => Buffer.from(Uint8Array.from({ length }, (_, at) => at % 251));

export const joined = ({ packets }: { packets: { data: Uint8Array }[] }) =>
  Buffer.concat(packets.map(({ data }) => data));
