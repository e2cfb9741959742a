import type { ByteInput, Reading } from "@sdk/base-elements";
import { findStartCode } from "@sdk/bytes";
import { MediaError, type ReportBytes } from "@sdk/flow";
import { RecentBytes } from "./recent-bytes.js";
import type { Picture, Syntax } from "./syntax.js";

/** A whole frame, and the headers before it. */
export interface Frame {
  readonly data: Uint8Array;
  /** Where in `data` each unit begins, after its start code. */
  readonly units: readonly number[];
  readonly picture: Picture;
  /** The offsets in the input of its first and last start codes, and of the next frame's first. */
  readonly firstCode: number;
  readonly lastCode: number;
  readonly nextCode: number | undefined;
}

/** Headers are read from this much of a unit. */
const HEAD_BYTES = 8192;
/** Frames go downstream after this much input. */
const STEP_BYTES = 1_048_576;
/** Far more than the slices that any level allows in a picture. */
const MAX_UNITS = 262_144;

/** Cuts a stream of start codes into frames, in one scan. A frame that lies in one block of the input is a view. */
export class FrameReader {
  readonly #recent = new RecentBytes();
  readonly #syntax: Syntax;
  readonly #maxBytes: number;
  readonly #emit: (frame: Frame) => void;
  /** The offset of each start code since the last frame, and the same with its zero byte. */
  readonly #codes: number[] = [];
  readonly #starts: number[] = [];
  #picture: Picture | undefined;
  /** How many of the units belong to the current picture for certain. */
  #settled = 0;

  constructor(syntax: Syntax, maxBytes: number, emit: (frame: Frame) => void) {
    this.#syntax = syntax;
    this.#maxBytes = maxBytes;
    this.#emit = emit;
  }

  /** Reads to the end of the input. */
  *read(input: ByteInput): Reading {
    let offset = input.position;
    // A window that ends in zeros may end within a start code, so the next one takes those in again.
    for (let zeros = 0; ; ) {
      input.position = offset - zeros;
      const data = yield* input.window(zeros + 1);
      if (data.length === zeros) break;
      const block = data.length > STEP_BYTES ? data.subarray(0, STEP_BYTES) : data;
      this.#recent.add(offset - zeros, data);
      this.#scan(block, offset - zeros);
      offset += block.length - zeros;
      zeros = 0;
      while (zeros < 3 && zeros < block.length && block[block.length - 1 - zeros] === 0) zeros++;
      this.#checkSize(offset);
      if (this.#codes.length === 0) this.#recent.dropBefore(offset - zeros);
    }
    if (this.#codes.length > 0) this.#endUnit(offset);
    if (this.#picture) this.#endFrame(this.#picture, this.#starts[this.#settled] ?? offset);
    input.position = offset;
  }

  reportHeld(report: ReportBytes): void {
    this.#recent.reportHeld(report);
  }

  #scan(data: Uint8Array, offset: number): void {
    const { hasZeroByte } = this.#syntax;
    for (let at = findStartCode(data); at >= 0; at = findStartCode(data, at + 3)) {
      const start = offset + at - (hasZeroByte && at > 0 && data[at - 1] === 0 ? 1 : 0);
      if (this.#codes.length > 0) this.#endUnit(start);
      this.#codes.push(offset + at);
      this.#starts.push(start);
    }
  }

  #endUnit(end: number): void {
    const count = this.#codes.length;
    const start = this.#codes[count - 1]! + 3;
    const role =
      end > start ? this.#syntax.inspect(this.#recent.get(start, Math.min(end, start + HEAD_BYTES))) : "suffix";
    if (typeof role === "object") {
      if (this.#picture) this.#endFrame(this.#picture, this.#starts[this.#settled]!);
      this.#picture = role;
    }
    if (role !== "prefix" && (role !== "suffix" || this.#settled === count - 1)) this.#settled = this.#codes.length;
  }

  #endFrame(picture: Picture, end: number): void {
    this.#checkSize(end);
    const start = this.#starts.splice(0, this.#settled)[0]!;
    const units = this.#codes.splice(0, this.#settled);
    const firstCode = units[0]!;
    const lastCode = units[units.length - 1]!;
    for (let i = 0; i < units.length; i++) units[i]! += 3 - start;
    const data = this.#recent.get(start, end);
    this.#recent.dropBefore(end);
    this.#emit({ data, units, picture, firstCode, lastCode, nextCode: this.#codes[0] });
  }

  #checkSize(end: number): void {
    const offset = this.#starts[0] ?? end;
    if (end - offset > this.#maxBytes) {
      throw new MediaError("limit", `a video frame is longer than ${this.#maxBytes} bytes (maxPacketBytes)`, {
        offset,
      });
    }
    if (this.#codes.length > MAX_UNITS) {
      throw new MediaError("limit", `a video frame has more than ${MAX_UNITS} start codes`, { offset });
    }
  }
}
