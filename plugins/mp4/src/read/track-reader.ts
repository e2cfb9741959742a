import type { DemuxStream } from "@sdk/base-elements";
import { attempt, opusPacketSamples, parseAudioSpecificConfig } from "@sdk/codecs";
import { rescale } from "@sdk/flow";
import { HIDDEN_END } from "../hidden-end.js";
import { leastCompositionOffset, type SampleCursor, TableCursor } from "./sample-table.js";
import { cueText } from "./subtitle-entry.js";
import type { Track } from "./track.js";

/** Turns one track's samples into packets. */
export class TrackReader {
  readonly track: Track;
  readonly stream: DemuxStream;
  /** On the next sample to emit, if there is one at hand. */
  cursor: SampleCursor | undefined = undefined;
  #description: number;
  /** Moves decoding times back, so that negative composition offsets put none after its presentation time. */
  #dtsShift: number | undefined;
  #isTable = false;
  readonly #isAudio: boolean;
  readonly #isWebVtt: boolean;

  constructor(track: Track, stream: DemuxStream, description: number) {
    this.#description = description;
    this.track = track;
    this.stream = stream;
    this.#isAudio = track.info.type === "audio";
    this.#isWebVtt = stream.caps!.name === "application/x-subtitle-vtt";
  }

  /** The decoding time of the next sample, in seconds of the presentation. */
  get time(): number {
    return (this.cursor!.dts + this.track.edit.shift) / this.track.timescale;
  }

  /** Starts on the first sample of `cursor`. */
  start(cursor: SampleCursor): void {
    this.cursor = cursor.next() ? cursor : undefined;
    this.#isTable = cursor instanceof TableCursor;
    if (this.cursor)
      this.#dtsShift ??= this.#isTable ? leastCompositionOffset(this.track.stbl) : this.track.leastOffset;
  }

  /** Starts on the last key frame of the sample table at or before `time`, or else on the first. Gives its time. */
  startAt(time: number, fileSize: number): number {
    const { stbl, packing, edit } = this.track;
    const target = this.stream.toTicks(time) - edit.shift;
    const scout = new TableCursor(stbl, packing);
    const cursor = new TableCursor(stbl, packing);
    this.start(cursor);
    let steps = 0;
    // Samples of one size need no entry each, so only the size of the file bounds their number.
    let room = 4 * fileSize;
    for (let index = 0; room >= 0 && scout.next() && scout.dts + this.#dtsShift! <= target; index++) {
      room -= Math.min(scout.size, fileSize);
      if (scout.key && scout.dts + scout.compositionOffset <= target) steps = index;
    }
    while (steps-- > 0) cursor.next();
    return this.stream.toTime(cursor.dts + cursor.compositionOffset + edit.shift);
  }

  /** Emits the cursor's sample, whose bytes are `sample`. */
  emit(sample: Uint8Array, isLast: boolean): void {
    const cursor = this.cursor!;
    const { stream, track } = this;
    if (cursor.description !== this.#description) {
      stream.update({ caps: track.describe(cursor.description) });
      this.#description = cursor.description;
    }
    const data = this.#isWebVtt ? cueText(sample) : sample;
    if (data.length === 0) return;
    const dts = cursor.dts + track.edit.shift;
    const pts = dts + cursor.compositionOffset;
    let duration = Math.max(0, cursor.duration);
    let trim = 0;
    if (this.#isTable) {
      const { end: editEnd = Infinity, rounding = 0, isComplex } = track.edit;
      const end = editEnd + rounding < pts + duration && !isComplex ? editEnd : pts + duration;
      // Writers trim the end by shortening the last sample, the edit, or both.
      if (isLast && this.#isAudio) duration = Math.max(duration, this.#decodedTicks(data));
      trim = Math.min(duration, pts + duration - end);
    }
    const meta = trim > 0 ? { [this.#isAudio ? "trimEnd" : HIDDEN_END]: stream.toTime(trim) } : undefined;
    stream.emit({ data, pts, dts: dts + this.#dtsShift!, duration: duration || undefined, key: cursor.key, meta });
  }

  #decodedTicks(data: Uint8Array): number {
    const caps = this.stream.caps!;
    const { timescale } = this.track;
    if (caps.name === "audio/x-opus") return rescale(opusPacketSamples(data), timescale, 48000);
    const record = caps.name === "audio/mpeg" ? caps.getBuffer("codec_data") : undefined;
    const config = record && attempt(() => parseAudioSpecificConfig(record));
    return config ? Math.floor((config.samples * timescale) / config.sampleRate) : 0;
  }
}
