import type { ByteInput, Reading } from "@sdk/base-elements";
import { findStartCode } from "@sdk/bytes";
import { MediaError } from "@sdk/flow";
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
/** What is copied to look across the end of a block. */
const BRIDGE_BYTES = 16;
/** Far more than the slices that any level allows in a picture. */
const MAX_UNITS = 262_144;

/** Cuts a stream of start codes into frames, in one scan. A frame that lies in one block of the input is a view. */
export class FrameReader {
  readonly #input: ByteInput;
  readonly #syntax: Syntax;
  readonly #maxBytes: number;
  readonly #emit: (frame: Frame) => void;
  /** The offset of each start code since the last frame, and the same with its zero byte. */
  readonly #codes: number[] = [];
  readonly #starts: number[] = [];
  #picture: Picture | undefined;
  /** How many of the units belong to the current picture for certain. */
  #settled = 0;

  constructor(input: ByteInput, syntax: Syntax, maxBytes: number, emit: (frame: Frame) => void) {
    this.#input = input;
    this.#syntax = syntax;
    this.#maxBytes = maxBytes;
    this.#emit = emit;
  }

  /** Reads to the end of the input. */
  *read(): Reading {
    const input = this.#input;
    let offset = input.position;
    for (let from = 0; ; from = 1) {
      input.position = offset;
      const data = yield* input.window(BRIDGE_BYTES);
      for (let at = findStartCode(data, Math.min(from, data.length)); at >= 0; at = findStartCode(data, at + 3)) {
        const start = offset + at - (this.#syntax.hasZeroByte && at > 0 && data[at - 1] === 0 ? 1 : 0);
        if (this.#codes.length > 0) yield* this.#endUnit(start);
        this.#codes.push(offset + at);
        this.#starts.push(start);
        input.keepFrom = this.#starts[0];
      }
      offset += data.length;
      if (data.length < BRIDGE_BYTES) break;
      this.#checkSize(offset);
      // The next window overlaps by an unfinished start code and the byte before it.
      offset -= 3;
    }
    if (this.#codes.length > 0) yield* this.#endUnit(offset);
    if (this.#picture) yield* this.#endFrame(this.#picture, this.#starts[this.#settled] ?? offset);
    input.keepFrom = undefined;
    input.position = offset;
  }

  *#endUnit(end: number): Reading {
    const input = this.#input;
    const count = this.#codes.length;
    input.position = this.#codes[count - 1]! + 3;
    const length = Math.min(end - input.position, HEAD_BYTES);
    const role = length > 0 ? this.#syntax.inspect(input.readNow(length) ?? (yield* input.read(length))) : "suffix";
    if (typeof role === "object") {
      if (this.#picture) yield* this.#endFrame(this.#picture, this.#starts[this.#settled]!);
      this.#picture = role;
    }
    if (role !== "prefix" && (role !== "suffix" || this.#settled === count - 1)) this.#settled = this.#codes.length;
  }

  *#endFrame(picture: Picture, end: number): Reading {
    const input = this.#input;
    this.#checkSize(end);
    const start = this.#starts.splice(0, this.#settled)[0]!;
    const codes = this.#codes.splice(0, this.#settled);
    input.position = start;
    const data = input.readNow(end - start) ?? (yield* input.read(end - start));
    const units = codes.map((code) => code + 3 - start);
    this.#emit({ data, units, picture, firstCode: codes[0]!, lastCode: codes.at(-1)!, nextCode: this.#codes[0] });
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
