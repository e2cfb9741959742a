import type { MuxPacket } from "@sdk/base-elements";
import { MediaError, rescale, SECOND } from "@sdk/flow";
import { type Codec, findMapping } from "../mapping.js";
import { PageWriter } from "./page-writer.js";

/** A page is closed once it holds this much, which bounds both the overhead and how far a seek can miss. */
const PAGE_BYTES = 16_384;
const PAGE_TIME = SECOND;

/** Writes one logical stream. A subclass works out the granule positions. */
export abstract class TrackWriter {
  readonly out: PageWriter;
  isEnded = false;
  protected readonly codec: Codec;
  /** Whether this is a later link of a chain, whose times start again at its first packet. */
  protected readonly isLater: boolean;
  #pageStart: number | undefined;

  constructor(serial: number, headers: readonly Uint8Array[], isLater: boolean) {
    this.isLater = isLater;
    const mapping = findMapping(headers[0]!);
    if (!mapping) throw new MediaError("malformed", "the first header in a stream's caps is not of its codec");
    this.codec = mapping.open(headers);
    this.out = new PageWriter(serial);
    // The first header has a page to itself, and packets start on a new page.
    for (const [n, header] of headers.entries()) {
      this.out.add(header, 0, -Infinity);
      if (n === 0 || n === headers.length - 1) this.out.close();
    }
  }

  abstract add(packet: MuxPacket): void;

  /** Closes the stream. */
  end(trim = 0): void {
    if (!this.isEnded) this.out.end(trim);
    this.isEnded = true;
  }

  /** Nanoseconds as ticks of the codec. */
  protected toTicks(time: number): number {
    return rescale(time, this.codec.timescale, SECOND);
  }

  /** Whether the open page is full enough that a packet at this time should start another. */
  protected isPageDue(data: Uint8Array, time: number): boolean {
    return this.out.size >= PAGE_BYTES || time - (this.#pageStart ?? time) >= PAGE_TIME || !this.out.fits(data);
  }

  /** Adds a packet. A page is closed only when a packet follows it, so that the last can be marked as such. */
  protected put(data: Uint8Array, granule: number, time: number, startsPage: boolean): void {
    if (startsPage) this.out.close();
    if (startsPage || this.#pageStart === undefined) this.#pageStart = time;
    this.out.add(data, granule, time);
  }
}
