import { PAT_PID, PAT_TABLE, PMT_TABLE, sectionCrc } from "../transport.js";
import type { PacketReader } from "./packet-reader.js";
import { SectionReader } from "./section-reader.js";

/** Payloads of descriptors by tag. Where a tag is repeated, the first counts. */
export type Descriptors = ReadonlyMap<number, Uint8Array>;

/** One elementary stream of a program map. */
export interface StreamEntry {
  readonly pid: number;
  readonly streamType: number;
  readonly descriptors: Descriptors;
}

/** A program map (ISO/IEC 13818-1, 2.4.4.8). */
export interface Program {
  readonly number: number;
  readonly pcrPid: number;
  readonly descriptors: Descriptors;
  readonly streams: readonly StreamEntry[];
}

const CRC_BYTES = 4;
const SECTION_HEADER_BYTES = 8;

const uint16 = (data: Uint8Array, at: number): number => (data[at]! << 8) | data[at + 1]!;

function parseDescriptors(data: Uint8Array): Descriptors {
  const found = new Map<number, Uint8Array>();
  for (let at = 0; at + 2 <= data.length; at += 2 + data[at + 1]!) {
    if (!found.has(data[at]!)) found.set(data[at]!, data.slice(at + 2, at + 2 + data[at + 1]!));
  }
  return found;
}

function parseProgram(number: number, body: Uint8Array): Program {
  const streams: StreamEntry[] = [];
  const first = 4 + (uint16(body, 2) & 0xfff);
  for (let at = first; at + 5 <= body.length; ) {
    const next = at + 5 + (uint16(body, at + 3) & 0xfff);
    const descriptors = parseDescriptors(body.subarray(at + 5, next));
    streams.push({ streamType: body[at]!, pid: uint16(body, at + 1) & 0x1fff, descriptors });
    at = next;
  }
  return { number, pcrPid: uint16(body, 0) & 0x1fff, descriptors: parseDescriptors(body.subarray(4, first)), streams };
}

/** Follows the program association table to the program maps, and reports each map that is new or has changed. */
export class ProgramTables {
  /** The numbers of the programs, in the order that they were listed. */
  readonly listed = new Set<number>();
  /** How many association tables have passed. */
  repeats = 0;
  /** Whether to take sections whose CRC is wrong. */
  lenient = false;

  readonly #packets: PacketReader;
  readonly #onProgram: (program: Program) => void;

  constructor(packets: PacketReader, onProgram: (program: Program) => void) {
    this.#packets = packets;
    this.#onProgram = onProgram;
    this.#watch(PAT_PID);
  }

  #watch(pid: number): void {
    if (this.#packets.readers.has(pid)) return;
    // Tables are repeated ten times a second and seldom change.
    let previousCrc: number | undefined;
    const onSection = (section: Uint8Array): void => {
      const end = section.length - CRC_BYTES;
      const isCurrent = end >= SECTION_HEADER_BYTES && (section[5]! & 1) === 1;
      if (!isCurrent || section[0] !== (pid === PAT_PID ? PAT_TABLE : PMT_TABLE)) return;
      if (pid === PAT_PID) this.repeats++;
      const crc = (uint16(section, end) << 16) | uint16(section, end + 2);
      if (crc === previousCrc && !this.lenient) return;
      if (!this.lenient && sectionCrc(section) !== 0) return;
      previousCrc = crc;
      const body = section.slice(SECTION_HEADER_BYTES, end);
      if (pid === PAT_PID) this.#associate(body);
      else this.#onProgram(parseProgram(uint16(section, 3), body));
    };
    this.#packets.readers.set(pid, new SectionReader(this.#packets, onSection));
  }

  #associate(body: Uint8Array): void {
    for (let at = 0; at + 4 <= body.length; at += 4) {
      // Program 0 points to the network information table.
      if (uint16(body, at) === 0) continue;
      this.listed.add(uint16(body, at));
      this.#watch(uint16(body, at + 2) & 0x1fff);
    }
  }
}
