import { Caps } from "@sdk/caps";
import { check } from "../error.js";
import { hasMagic, viewOf } from "../magic.js";

/** The Vorbis identification header. */
export interface VorbisIdentification {
  sampleRate: number;
  channels: number;
  /** The nominal bits per second, or 0. */
  bitrate: number;
  /** The short and the long block size. */
  blockSizes: readonly [number, number];
}

/** Reads the first Vorbis header packet. */
export function parseVorbisIdentification(data: Uint8Array): VorbisIdentification {
  check(data.length >= 30 && hasMagic(data, "\x01vorbis"), "The Vorbis identification header is missing or cut short");
  const view = viewOf(data);
  const sampleRate = view.getInt32(12, true);
  check(sampleRate > 0 && data[11], "The Vorbis header has no sample rate or no channels");
  const blockSizes = [1 << (data[28]! & 15), 1 << (data[28]! >> 4)] as const;
  return { sampleRate, channels: data[11], bitrate: Math.max(view.getInt32(20, true), 0), blockSizes };
}

/**
 * The block size of each mode, from the three header packets. The modes end the setup header, so they are read
 * backwards and the codebooks need no decoding: each is 41 bits, 32 of them zero, and their count comes before them.
 */
export function parseVorbisModes(headers: readonly Uint8Array[]): number[] {
  const [first, , setup] = headers;
  check(first && setup && hasMagic(setup, "\x05vorbis"), "The Vorbis setup header is missing");
  const { blockSizes } = parseVorbisIdentification(first);
  const bitsAt = (position: number, count: number): number => {
    let value = 0;
    for (let at = position + count - 1; at >= position; at--) value = value * 2 + ((setup[at >> 3]! >> (at & 7)) & 1);
    return value;
  };
  let at = setup.length * 8 - 1;
  while (at > 56 && !bitsAt(at, 1)) at--;
  const modes: number[] = [];
  let count = 0;
  for (at -= 41; at >= 62 && modes.length < 64 && bitsAt(at + 1, 32) === 0 && bitsAt(at + 33, 8) < 64; at -= 41) {
    modes.push(blockSizes[bitsAt(at, 1)]!);
    if (bitsAt(at - 6, 6) + 1 === modes.length) count = modes.length;
  }
  check(count > 0, "The Vorbis setup header has no modes");
  return modes.slice(0, count).reverse();
}

/**
 * The block size of an audio packet, or 0 for any other packet.
 * A packet decodes to a quarter of the sum of its block size and the one before; the first decodes to nothing.
 */
export function vorbisBlockSize(packet: Uint8Array, modes: readonly number[]): number {
  if (packet.length === 0 || packet[0]! & 1) return 0;
  return modes[(packet[0]! >> 1) & ((1 << (32 - Math.clz32(modes.length - 1))) - 1)] ?? 0;
}

/** The caps of Vorbis, from its three header packets. */
export function vorbisCaps(headers: readonly Uint8Array[]): Caps {
  check(headers.length === 3, `Vorbis has three header packets, not ${headers.length}`);
  const { sampleRate, channels } = parseVorbisIdentification(headers[0]!);
  return Caps.of("audio/x-vorbis", { rate: sampleRate, channels, streamheader: headers });
}
