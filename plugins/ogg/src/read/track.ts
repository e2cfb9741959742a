import type { Caps } from "@sdk/caps";
import { unknownCaps } from "@sdk/codecs";
import { type Limits, MediaError, rescale, SECOND, type StreamType } from "@sdk/flow";
import { decodeLatin1 } from "@sdk/strings";
import { type Codec, findMapping, type Mapping } from "../mapping.js";
import { PageFlags } from "../page.js";
import { PacketAssembler } from "./packet-assembler.js";
import type { Page } from "./page-reader.js";

/** Codecs that are listed but not timed, by how their first packet starts. Anything else is data. */
const UNTIMED: readonly (readonly [RegExp, StreamType, string?])[] = [
  [/^OVP80/, "video", "vp8"],
  [/^BBCD/, "video", "dirac"],
  [/^.(video|daala)/s, "video"],
  [/^CELT/, "audio", "celt"],
  [/^(.audio|PCM )/s, "audio"],
  [/^.(kate|text)/s, "subtitle"],
];
const MAX_HEADERS = 4096;

/** One logical stream of one link, as its first pages describe it. */
export class Track {
  readonly serial: number;
  /** Whether this is a Skeleton stream, which only describes the others. */
  isSkeleton = false;
  type: StreamType = "data";
  /** Undefined for an unknown codec, or for one whose headers are damaged. */
  codec: Codec | undefined;
  /** FFmpeg's name for a codec that is recognised but has no mapping. */
  codecName: string | undefined;
  /** Why the headers could not be used. */
  fault: string | undefined;
  /** The page of the last header packet, and how many of the packets that end on it are headers. */
  lastHeader: { offset: number; count: number };
  /** When its first packet starts, in ticks of the codec. */
  start: number | undefined;
  /** Whether its first pages have told all that they can. */
  isScouted = false;

  readonly #assembler: PacketAssembler;
  readonly #maxHeaderBytes: number;
  readonly #headers: Uint8Array[] = [];
  #headerBytes = 0;
  #mapping: Mapping | undefined;
  #tag = "";
  #hasHeaders = false;
  #untimed = 0;

  constructor({ serial, offset }: Page, limits: Limits) {
    this.serial = serial;
    this.lastHeader = { offset, count: 0 };
    this.#assembler = new PacketAssembler(limits.maxPacketBytes);
    this.#maxHeaderBytes = limits.maxHeaderBytes;
  }

  get caps(): Caps {
    return this.codec?.caps ?? unknownCaps(this.type, this.#tag);
  }

  /** Whether all header packets have been seen. */
  get hasHeaders(): boolean {
    return this.#hasHeaders;
  }

  /** Ticks of the codec as nanoseconds. */
  toTime(ticks: number): number {
    return rescale(ticks, SECOND, this.codec!.timescale);
  }

  /** Takes the stream's next page, until `isScouted`. */
  scout(page: Page): void {
    const packets = this.#assembler.add(page);
    let count = 0;
    while (count < packets.length && !this.#hasHeaders && this.#takeHeader(packets[count]!)) count++;
    if (count > 0) this.lastHeader = { offset: page.offset, count };
    const isLast = (page.flags & PageFlags.Last) !== 0;
    if (isLast) this.finishHeaders();
    const { codec } = this;
    if (codec && count < packets.length) {
      for (const packet of packets.slice(count)) this.#untimed += codec.duration(packet);
      if (page.granule !== undefined) {
        const start = codec.endOf(page.granule) - this.#untimed;
        // On a page that is both first and last, a short count trims the end, not the start.
        this.start = isLast ? Math.max(start, this.#usualStart(packets[count]!)) : start;
      }
    }
    this.isScouted = isLast || this.start !== undefined || (this.#hasHeaders && !codec);
  }

  /** Sets the codec up from the headers so far. */
  finishHeaders(): void {
    if (this.#hasHeaders) return;
    this.#hasHeaders = true;
    this.#attempt(() => (this.codec = this.#mapping?.open(this.#headers)));
  }

  /** The codec again, with no memory of earlier packets. */
  reopen(): Codec | undefined {
    return this.codec && this.#mapping!.open(this.#headers);
  }

  #usualStart(first: Uint8Array): number {
    const codec = this.reopen()!;
    if (codec.caps.name === "audio/x-vorbis") return -codec.duration(first);
    return codec.keyOf ? 0 : codec.endOf(0);
  }

  #takeHeader(packet: Uint8Array): boolean {
    const headers = this.#headers;
    if (headers.length === 0) this.#identify(packet);
    else if (!this.#mapping!.isHeader(packet, headers)) {
      this.finishHeaders();
      return false;
    }
    this.#headerBytes += packet.length;
    if (headers.push(new Uint8Array(packet)) > MAX_HEADERS || this.#headerBytes > this.#maxHeaderBytes) {
      throw new MediaError(
        "limit",
        `a stream has over ${MAX_HEADERS} headers, or over ${this.#maxHeaderBytes} bytes of them (maxHeaderBytes)`,
      );
    }
    if (this.#attempt(() => this.#mapping?.isComplete(headers)) ?? true) this.finishHeaders();
    return true;
  }

  #identify(packet: Uint8Array): void {
    const start = decodeLatin1(packet.subarray(0, 8));
    const [, type = "data", name] = UNTIMED.find(([magic]) => magic.test(start)) ?? [];
    this.#mapping = findMapping(packet);
    this.#tag = start.replace(/[^!-~]/g, "");
    this.type = this.#mapping?.type ?? type;
    this.codecName = name;
    this.isSkeleton = start === "fishead\0";
  }

  #attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.fault = error.message;
      return undefined;
    }
  }
}
