// Builds files byte by byte from RFC 9559, with none of the plugin's code.
export type Part = Uint8Array | number[] | string;

export const bytes = (...parts: Part[]) => Buffer.concat(parts.map((part) => Buffer.from(part as Uint8Array)));
export const hex = (text: string) => Buffer.from(text, "hex");

export function vint(value: number, length = value < 127 ? 1 : value < 16_383 ? 2 : 4) {
  return hex((BigInt(value) | (1n << BigInt(7 * length))).toString(16).padStart(2 * length, "0"));
}

export const el = (id: string, ...parts: Part[]) => bytes(hex(id), vint(bytes(...parts).length), ...parts);
export const unsized = (id: string, ...parts: Part[]) => bytes(hex(id), hex("01ffffffffffffff"), ...parts);
export const uint = (id: string, value: number) => el(id, hex(value.toString(16).padStart(12, "0")));

export function float(id: string, value: number) {
  const data = Buffer.alloc(4);
  data.writeFloatBE(value);
  return el(id, data);
}

export const track = (number: number, type: number, codec: string, ...more: Part[]) =>
  el("ae", uint("d7", number), uint("83", type), el("86", codec), ...more);
/** 8-bit mono PCM at 1000 Hz, so that each byte lasts a millisecond. */
export const pcmTrack = (number: number, ...more: Part[]) =>
  track(number, 2, "A_PCM/INT/LIT", el("e1", float("b5", 1000), uint("6264", 8)), ...more);
export const videoTrack = (number: number, ...more: Part[]) =>
  track(number, 1, "V_MJPEG", el("e0", uint("b0", 16), uint("ba", 16)), ...more);

export const blockBody = (number: number, time: number, flags: number, ...data: Part[]) =>
  bytes(vint(number), [(time >> 8) & 255, time & 255, flags], ...data);
export const block = (number: number, time: number, flags: number, ...data: Part[]) =>
  el("a3", blockBody(number, time, flags, ...data));
export const cluster = (time: number, ...blocks: Part[]) => el("1f43b675", uint("e7", time), ...blocks);
export const tracks = (...entries: Part[]) => el("1654ae6b", ...entries);
export const tag = (level: number, ...pairs: [string, string][]) =>
  el(
    "7373",
    el("63c0", uint("68ca", level)),
    ...pairs.map(([name, value]) => el("67c8", el("45a3", name), el("4487", value))),
  );

export const EBML = el("1a45dfa3", el("4282", "matroska"));
export const file = (...children: Part[]) => bytes(EBML, el("18538067", ...children));
export const liveFile = (...children: Part[]) => bytes(EBML, unsized("18538067", ...children));
export const KEY = 0x80;
