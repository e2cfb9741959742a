import type { MuxStream } from "@sdk/base-elements";
import { concatBytes } from "@sdk/bytes";
import type { Caps } from "@sdk/caps";
import { attempt, buildLengthPrefixed, codecName, parameterSetsOf, parseLengthPrefixed, type Warn } from "@sdk/codecs";
import { MediaError } from "@sdk/flow";
import { audioEntry } from "./audio-entry.js";
import { type Bytes, flatten, fullBox, u32 } from "./box.js";
import type { EntrySource } from "./entry-source.js";
import { textEntry } from "./timed-text.js";
import { videoEntry } from "./video-entry.js";

/** FFmpeg refuses a track with more. */
const MAX_ENTRIES = 1024;

const isEqual = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((byte, at) => byte === b[at]);

/** A track's sample entries: one for each configuration that its codec has had. */
export class SampleEntries {
  /** The entry of the latest packet, from 1. */
  current = 1;
  readonly #stream: MuxStream;
  readonly #isQuickTime: boolean;
  readonly #warn: Warn;
  readonly #entries: Uint8Array[] = [];
  #firstCaps: Caps | undefined;
  #isStale = true;
  #isWritten = false;
  /** Adds parameter sets to a key frame, once they differ from those of an entry that has been written. */
  #inBand: ((frame: Uint8Array) => Uint8Array) | undefined;

  constructor(stream: MuxStream, isQuickTime: boolean, warn: Warn) {
    this.#stream = stream;
    this.#isQuickTime = isQuickTime;
    this.#warn = warn;
  }

  /** Has the next packet's entry made afresh. */
  invalidate(): void {
    this.#isStale = true;
  }

  /** Finds the entry for a packet, and gives the bytes of its sample. */
  prepare(packet: Uint8Array, isKey: boolean): Uint8Array {
    if (this.#isStale) this.#select(packet);
    return isKey && this.#inBand ? this.#inBand(packet) : packet;
  }

  /** The `stsd` box. No entry can be added after this. */
  build(): Bytes {
    if (this.#entries.length === 0) this.#select(this.#stream.first?.data);
    this.#isWritten = true;
    return fullBox("stsd", 0, 0, u32(this.#entries.length), this.#entries);
  }

  #select(packet: Uint8Array | undefined): void {
    const { caps, info, pad } = this.#stream;
    const source = { caps, codec: codecName(caps) ?? "", packet, isQuickTime: this.#isQuickTime };
    const entry = flatten(
      info.type === "video"
        ? videoEntry(source)
        : info.type === "audio"
          ? audioEntry(source)
          : textEntry(caps, info.forced ?? false),
    );
    const known = this.#entries.findIndex((other) => isEqual(other, entry));
    this.#firstCaps ??= caps;
    this.#isStale = false;
    if (known >= 0) {
      this.current = known + 1;
      if (this.#inBand) this.#carryInBand(source);
    } else if (this.#isWritten) this.#carryInBand(source);
    else if (this.#entries.length < MAX_ENTRIES) this.current = this.#entries.push(entry);
    else throw new MediaError("limit", `${pad.name} has more than ${MAX_ENTRIES} codec configurations`);
  }

  /** The header of a fragmented file has gone out, so only the packets can tell of a new configuration. */
  #carryInBand(source: EntrySource): void {
    const { codec } = source;
    if (/^(vp[89]|av1|mp[123]|e?ac3|dts|mpeg[12]video|mjpeg)$/.test(codec)) return;
    const sets = parameterSetsOf(source.caps);
    if (!sets || sets.lengthSize !== parameterSetsOf(this.#firstCaps!)?.lengthSize) {
      const message = `the codec configuration of ${this.#stream.pad.name} changes part way, which a fragmented file cannot store; write an unfragmented one`;
      throw new MediaError("unsupported", message);
    }
    this.#warn("changes its parameter sets part way; they go in the key frames, where a strict player may not look");
    const bytes = buildLengthPrefixed(sets.units, sets.lengthSize);
    this.#inBand = (frame) => {
      // An access unit delimiter must stay first.
      const first = attempt(() => parseLengthPrefixed(frame, sets.lengthSize))?.[0];
      const isDelimiter = first && (codec === "h264" ? (first[0]! & 31) === 9 : first[0]! >> 1 === 35);
      const at = isDelimiter ? sets.lengthSize + first.length : 0;
      return concatBytes([frame.subarray(0, at), bytes, frame.subarray(at)]);
    };
  }
}
