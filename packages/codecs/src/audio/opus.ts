import { Caps } from "@sdk/caps";
import { check } from "../error.js";
import { hasMagic, magicBytes, viewOf } from "../magic.js";

/** The Opus identification header (RFC 7845, 5.1). */
export interface OpusHead {
  channels: number;
  /** Samples at 48 kHz to drop from the start. */
  preSkip: number;
  inputSampleRate: number;
  /** In 256ths of a decibel. */
  outputGain: number;
  mappingFamily: number;
  /** Unless the family is 0: the stream count, the coupled count, then the channel mapping. */
  mappingTable?: Uint8Array;
}

/** OpusHead after its magic and dOps have the same fields, in opposite byte orders. */
function readFields(data: Uint8Array, littleEndian: boolean): OpusHead {
  check(data.length >= 11 && data[1], "The Opus header is cut short or has no channels");
  const view = viewOf(data);
  const channels = data[1];
  const mappingFamily = data[10]!;
  check(mappingFamily === 0 || data.length >= 13 + channels, "The Opus header lacks its channel mapping");
  return {
    channels,
    preSkip: view.getUint16(2, littleEndian),
    inputSampleRate: view.getUint32(4, littleEndian),
    outputGain: view.getInt16(8, littleEndian),
    mappingFamily,
    mappingTable: mappingFamily === 0 ? undefined : data.subarray(11, mappingFamily === 3 ? undefined : 13 + channels),
  };
}

/** Stream count, coupled count and mapping for 1 to 8 channels, as libopus lays out surround sound. */
const SURROUND = [
  [1, 0, 0],
  [1, 1, 0, 1],
  [2, 1, 0, 2, 1],
  [2, 2, 0, 1, 2, 3],
  [3, 2, 0, 4, 1, 2, 3],
  [4, 2, 0, 4, 1, 2, 3, 5],
  [4, 3, 0, 4, 1, 2, 3, 5, 6],
  [5, 3, 0, 6, 1, 2, 3, 4, 5, 7],
];

function writeFields(head: Partial<OpusHead> & { channels: number }, at: number, littleEndian: boolean): Uint8Array {
  const family = head.mappingFamily ?? (head.channels > 2 ? 1 : 0);
  const table = family === 0 ? [] : (head.mappingTable ?? SURROUND[head.channels - 1]);
  check(table, `Opus with ${head.channels} channels needs a channel mapping`);
  const data = new Uint8Array(at + 11 + table.length);
  const view = viewOf(data);
  data[at + 1] = head.channels;
  view.setUint16(at + 2, head.preSkip ?? 0, littleEndian);
  view.setUint32(at + 4, head.inputSampleRate ?? 48000, littleEndian);
  view.setInt16(at + 8, head.outputGain ?? 0, littleEndian);
  data[at + 10] = family;
  data.set(table, at + 11);
  return data;
}

/** Reads an OpusHead packet. */
export function parseOpusHead(data: Uint8Array): OpusHead {
  check(hasMagic(data, "OpusHead"), "The Opus header does not start with OpusHead");
  return readFields(data.subarray(8), true);
}

/** Writes an OpusHead packet. The mapping defaults to the usual one for up to 8 channels. */
export function buildOpusHead(head: Partial<OpusHead> & { channels: number }): Uint8Array {
  const data = writeFields(head, 8, true);
  data.set(magicBytes("OpusHead\x01"));
  return data;
}

/** Reads the payload of a dOps box. */
export function parseDops(data: Uint8Array): OpusHead {
  return readFields(data, false);
}

/** Writes the payload of a dOps box. */
export function buildDops(head: OpusHead): Uint8Array {
  return writeFields(head, 0, false);
}

/** The samples at 48 kHz in an Opus packet (RFC 6716, 3.1), or 0 if it is too short to say. */
export function opusPacketSamples(packet: Uint8Array): number {
  if (packet.length === 0) return 0;
  const config = packet[0]! >> 3;
  const code = packet[0]! & 3;
  const frame = config >= 16 ? 120 << (config & 3) : config >= 12 ? 480 << (config & 1) : 960 * (config & 3) || 480;
  return frame * (code === 0 ? 1 : code < 3 ? 2 : (packet[1] ?? 0) & 63);
}

/** The caps of Opus, from its OpusHead packet. */
export function opusCaps(opusHead: Uint8Array): Caps {
  const { channels, mappingFamily, mappingTable } = parseOpusHead(opusHead);
  return Caps.of("audio/x-opus", {
    rate: 48000,
    channels,
    "channel-mapping-family": mappingFamily,
    "stream-count": mappingTable?.[0],
    "coupled-count": mappingTable?.[1],
    streamheader: [opusHead],
  });
}
