import { concatBytes } from "@sdk/bytes";
import { Id } from "../ids.js";
import { type Child, element, float, header, padded, putInteger, text, uint, voidHeader } from "./ebml.js";

/** Where a segment's bytes go. */
export interface SegmentOutput {
  position(): number;
  write(data: Uint8Array): void;
  /** Undefined when earlier bytes cannot be replaced. */
  readonly rewrite: ((offset: number, data: Uint8Array) => void) | undefined;
}

/** What the Info element says. */
export interface SegmentInfo {
  readonly timestampScale: number;
  readonly title: string | undefined;
  readonly writingApp: string;
}

/** Room for five entries with 8-byte positions, and a Void element after them. */
const SEEK_HEAD_BYTES = 128;
const DURATION_BYTES = 11;

/** Writes the top level of a file, and fills in its size, seek head and duration at the end if it can. */
export class SegmentLayout {
  readonly #output: SegmentOutput;
  readonly #places = new Map<number, { position: number; length: number }>();
  readonly #start: number;
  readonly #durationAt: number;

  constructor(output: SegmentOutput, docType: string, info: SegmentInfo) {
    this.#output = output;
    output.write(
      element(
        Id.EBML,
        uint(Id.EBMLVersion, 1),
        uint(Id.EBMLReadVersion, 1),
        uint(Id.EBMLMaxIDLength, 4),
        uint(Id.EBMLMaxSizeLength, 8),
        text(Id.DocType, docType),
        uint(Id.DocTypeVersion, 4),
        uint(Id.DocTypeReadVersion, 2),
      ),
    );
    // The size stays unknown until the end, so that what a crash leaves behind is a valid live stream.
    output.write(header(Id.Segment, 0, 8).fill(0xff, 5));
    this.#start = output.position();
    if (output.rewrite) output.write(padded(SEEK_HEAD_BYTES));
    const content = [
      uint(Id.TimestampScale, info.timestampScale),
      text(Id.Title, info.title),
      text(Id.MuxingApp, "media-sdk"),
      text(Id.WritingApp, info.writingApp),
      output.rewrite && padded(DURATION_BYTES),
    ];
    this.put(Id.Info, content);
    this.#durationAt = output.position() - DURATION_BYTES;
  }

  /** The next byte's position, counted from the start of the segment's content. */
  get position(): number {
    return this.#output.position() - this.#start;
  }

  /** Writes a top-level element, unless it is empty. It replaces an earlier one where that can be done. */
  put(id: number, children: readonly Child[]): void {
    const content = concatBytes(children.filter((child) => child !== undefined));
    if (content.length === 0) return;
    const earlier = this.#places.get(id);
    if (earlier) this.#output.rewrite?.(this.#start + earlier.position, voidHeader(earlier.length));
    const head = header(id, content.length);
    this.#places.set(id, { position: this.position, length: head.length + content.length });
    this.#output.write(head);
    this.#output.write(content);
  }

  /** `duration` is in ticks of the timestamp scale. */
  finish(duration: number): void {
    const { rewrite } = this.#output;
    if (!rewrite) return;
    const seeks = [...this.#places].map(([id, { position }]) => {
      const idBytes = new Uint8Array(4);
      putInteger(idBytes, 0, id, 4);
      return element(Id.Seek, element(Id.SeekID, idBytes), uint(Id.SeekPosition, position));
    });
    const head = concatBytes([
      header(Id.Segment, this.position, 8),
      padded(SEEK_HEAD_BYTES, element(Id.SeekHead, ...seeks)),
    ]);
    rewrite(this.#start + SEEK_HEAD_BYTES - head.length, head);
    if (duration > 0) rewrite(this.#durationAt, float(Id.Duration, duration)!);
  }
}
