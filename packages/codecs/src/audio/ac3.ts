import { BitReader, BitWriter } from "@sdk/bits";
import { Caps } from "@sdk/caps";
import { attempt, check, reading } from "../error.js";
import type { AudioFrameHeader } from "./frame-header.js";

const RATES = [48000, 44100, 32000];
const BITRATES = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640];
const CHANNELS = [2, 1, 2, 3, 3, 4, 4, 5];

/** The header of an AC-3 or E-AC-3 sync frame (ETSI TS 102 366). Short fields have the specification's names. */
export interface Ac3Header extends AudioFrameHeader {
  /** Whether this is E-AC-3. */
  enhanced: boolean;
  /** Whether the frame adds channels to the frame before it, and no time. */
  dependent: boolean;
  substreamId: number;
  /** In bits per second. */
  bitrate: number;
  fscod: number;
  bsid: number;
  /** Read for AC-3 only. */
  bsmod: number;
  acmod: number;
  lfeon: number;
  /** Where a dependent substream's channels go, or 0. */
  chanmap: number;
}

/** Reads an AC-3 or E-AC-3 header, or gives undefined if there is none. It needs 8 bytes, and 12 for `chanmap`. */
export function parseAc3Header(data: Uint8Array, offset = 0): Ac3Header | undefined {
  if (offset + 8 > data.length || data[offset] !== 0x0b || data[offset + 1] !== 0x77) return undefined;
  const bsid = data[offset + 5]! >> 3;
  if (bsid > 16) return undefined;
  return bsid > 10 ? enhancedHeader(data, offset, bsid) : plainHeader(data, offset, bsid);
}

function plainHeader(data: Uint8Array, offset: number, bsid: number): Ac3Header | undefined {
  const fscod = data[offset + 4]! >> 6;
  const frmsizecod = data[offset + 4]! & 63;
  const rate = RATES[fscod];
  const kbps = BITRATES[frmsizecod >> 1];
  if (!rate || !kbps) return undefined;
  const acmod = data[offset + 6]! >> 5;
  const mixBits = (acmod & 1 && acmod !== 1 ? 2 : 0) + (acmod & 4 ? 2 : 0) + (acmod === 2 ? 2 : 0);
  const lfeon = (data[offset + 6]! >> (4 - mixBits)) & 1;
  const shift = Math.max(bsid - 8, 0);
  return {
    size: 2 * (Math.floor((kbps * 96000) / rate) + (fscod === 1 ? frmsizecod & 1 : 0)),
    samples: 1536,
    sampleRate: rate >> shift,
    channels: CHANNELS[acmod]! + lfeon,
    enhanced: false,
    dependent: false,
    substreamId: 0,
    bitrate: (kbps * 1000) >> shift,
    fscod,
    bsid,
    bsmod: data[offset + 5]! & 7,
    acmod,
    lfeon,
    chanmap: 0,
  };
}

function enhancedHeader(data: Uint8Array, offset: number, bsid: number): Ac3Header | undefined {
  const strmtyp = data[offset + 2]! >> 6;
  const size = 2 * ((((data[offset + 2]! & 7) << 8) | data[offset + 3]!) + 1);
  const fifth = data[offset + 4]!;
  const fscod = fifth >> 6;
  const code = (fifth >> 4) & 3;
  const sampleRate = fscod === 3 ? (RATES[code] ?? 0) / 2 : RATES[fscod]!;
  if (strmtyp === 3 || !sampleRate || size < 8) return undefined;
  const samples = 256 * (fscod === 3 || code === 3 ? 6 : code + 1);
  const acmod = (fifth >> 1) & 7;
  const lfeon = fifth & 1;
  const dependent = strmtyp === 1;
  const chanmap = dependent ? (attempt(() => readChanmap(data.subarray(offset + 5), acmod)) ?? 0) : 0;
  return {
    size,
    samples,
    sampleRate,
    channels: CHANNELS[acmod]! + lfeon,
    enhanced: true,
    dependent,
    substreamId: (data[offset + 2]! >> 3) & 7,
    bitrate: Math.round((size * 8 * sampleRate) / samples),
    fscod,
    bsid,
    bsmod: 0,
    acmod,
    lfeon,
    chanmap,
  };
}

function readChanmap(data: Uint8Array, acmod: number): number {
  const bits = new BitReader(data);
  bits.skip(5);
  for (let programs = acmod === 0 ? 2 : 1; programs > 0; programs--) {
    bits.skip(5);
    if (bits.getBits(1)) bits.skip(8);
  }
  return bits.getBits(1) ? bits.getBits(16) : 0;
}

/** dec3's chan_loc holds chanmap's locations 5 to 12 and LFE2, in the opposite order. */
function chanLoc(chanmap: number): number {
  let locations = chanmap & 2 ? 256 : 0;
  for (let i = 0; i < 8; i++) locations |= ((chanmap >> (10 - i)) & 1) << i;
  return locations;
}

function addedChannels(locations: number): number {
  return [2, 2, 1, 1, 2, 2, 2, 1, 1].reduce((sum, count, i) => sum + count * ((locations >> i) & 1), 0);
}

interface Program {
  header: Ac3Header;
  dependents: number;
  locations: number;
  bitrate: number;
}

/** The independent substreams of a packet's first period. */
function programsOf(packet: Uint8Array): [Program, ...Program[]] {
  const programs: Program[] = [];
  for (let at = 0, header = parseAc3Header(packet); header; header = parseAc3Header(packet, at)) {
    const last = programs.at(-1);
    if (last && header.dependent) {
      last.dependents = Math.min(last.dependents + 1, 8);
      last.locations |= chanLoc(header.chanmap);
      last.bitrate += header.bitrate;
    } else if (last && header.substreamId <= last.header.substreamId) break;
    else programs.push({ header, dependents: 0, locations: 0, bitrate: header.bitrate });
    at += header.size;
  }
  const [first, ...rest] = programs;
  check(first, "The packet does not start with an AC-3 or E-AC-3 header");
  return [first, ...rest];
}

/** The caps of AC-3 or E-AC-3, from a whole packet, so that the channels of dependent substreams count. */
export function ac3Caps(packet: Uint8Array): Caps {
  const [{ header, dependents, locations }] = programsOf(packet);
  const name = header.enhanced || dependents > 0 ? "audio/x-eac3" : "audio/x-ac3";
  return Caps.of(name, { framed: true, rate: header.sampleRate, channels: header.channels + addedChannels(locations) });
}

/** What a dac3 or dec3 box says. */
export interface Ac3Config {
  sampleRate: number;
  channels: number;
  /** In bits per second. */
  bitrate: number;
}

/** Reads the payload of a dac3 box. */
export function parseDac3(data: Uint8Array): Ac3Config {
  check(data.length >= 3, "The dac3 box is cut short");
  const sampleRate = RATES[data[0]! >> 6];
  check(sampleRate, "The dac3 box has no valid sample rate");
  const bitrate = (BITRATES[((data[1]! & 3) << 3) | (data[2]! >> 5)] ?? 0) * 1000;
  return { sampleRate, channels: CHANNELS[(data[1]! >> 3) & 7]! + ((data[1]! >> 2) & 1), bitrate };
}

/** Writes the payload of a dac3 box, from a packet. */
export function buildDac3(packet: Uint8Array): Uint8Array {
  const { fscod, bsid, bsmod, acmod, lfeon } = programsOf(packet)[0].header;
  const word = (fscod << 22) | (bsid << 17) | (bsmod << 14) | (acmod << 11) | (lfeon << 10) | ((packet[4]! & 62) << 4);
  return Uint8Array.of(word >> 16, word >> 8, word);
}

/** Reads the first program from the payload of a dec3 box. */
export function parseDec3(data: Uint8Array): Ac3Config {
  return reading("dec3 box", () => {
    const bits = new BitReader(data);
    const bitrate = (bits.getBits(16) >> 3) * 1000;
    const sampleRate = RATES[bits.getBits(2)] ?? 24000;
    bits.skip(10);
    const channels = CHANNELS[bits.getBits(3)]! + bits.getBits(1);
    const dependents = bits.getBits(7) & 15;
    return { sampleRate, channels: channels + (dependents ? addedChannels(bits.getBits(9)) : 0), bitrate };
  });
}

/** Writes the payload of a dec3 box, from a whole packet. */
export function buildDec3(packet: Uint8Array): Uint8Array {
  const programs = programsOf(packet);
  const out = new BitWriter();
  out.putBits(Math.min(Math.round(programs.reduce((sum, { bitrate }) => sum + bitrate, 0) / 1000), 8191), 13);
  out.putBits(programs.length - 1, 3);
  for (const { header, dependents, locations } of programs) {
    out.putBits(
      (header.fscod << 14) | (header.bsid << 9) | (header.bsmod << 4) | (header.acmod << 1) | header.lfeon,
      16,
    );
    out.putBits(dependents, 7);
    out.putBits(locations, dependents ? 9 : 1);
  }
  return out.take();
}
