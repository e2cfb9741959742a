import type { DemuxStream } from "@sdk/base-elements";
import type { Codec } from "../mapping.js";
import { PageFlags } from "../page.js";
import { PacketAssembler } from "./packet-assembler.js";
import type { Page } from "./page-reader.js";
import type { Track } from "./track.js";

/** Writers that copy from Matroska round granule positions to a millisecond. A difference within this is no gap. */
const JITTER_SECONDS = 0.002;

/** Emits the packets of one logical stream, timed by adding up their lengths between granule positions. */
export class TrackReader {
  /** The latest time that a granule position has given, in nanoseconds of the output. */
  end: number | undefined;

  readonly #track: Track;
  readonly #stream: DemuxStream;
  readonly #codec: Codec | undefined;
  readonly #assembler: PacketAssembler;
  readonly #shift: number;
  readonly #shiftTicks: number;
  /** When the next packet starts, in ticks of the link. Undefined after a seek or a loss. */
  #cursor: number | undefined;
  /** Whether only headers have been read. */
  #isAtStart = false;

  /** `shift` is added to every time, in nanoseconds. */
  constructor(track: Track, stream: DemuxStream, shift: number, maxPacketBytes: number) {
    this.#track = track;
    this.#stream = stream;
    this.#codec = track.reopen();
    this.#assembler = new PacketAssembler(maxPacketBytes);
    this.#shift = shift;
    this.#shiftTicks = stream.toTicks(shift);
  }

  /** Emits the packets that end on a page. Gives false if pages are missing before it. */
  add(page: Page): boolean {
    const { lastHeader, start } = this.#track;
    if (page.offset < lastHeader.offset) return true;
    const isFirst = page.offset === lastHeader.offset;
    let packets = this.#assembler.add(page);
    if (isFirst) {
      // The end of a header that began on an earlier page has been left out already.
      packets = packets.slice(lastHeader.count - (page.flags & PageFlags.Continued));
      this.#cursor = start ?? (this.#codec?.keyOf ? 0 : this.#codec?.endOf(0));
      this.#isAtStart = true;
    }
    // A recording of a broadcast has the headers, and then pages from much later.
    const isLoss = this.#assembler.hasGap && !this.#isAtStart;
    if (isLoss) {
      this.#cursor = undefined;
      this.#stream.markDiscont();
    }
    if (!this.#codec) for (const data of packets) this.#stream.emit({ data });
    else if (packets.length > 0 || !this.#isAtStart) this.#emit(this.#codec, packets, page);
    if (packets.length > 0) this.#isAtStart = false;
    return !isLoss;
  }

  #emit(codec: Codec, packets: readonly Uint8Array[], { granule, flags }: Page): void {
    const stream = this.#stream;
    const durations = packets.map((packet) => codec.duration(packet));
    const total = durations.reduce((sum, duration) => sum + duration, 0);
    const end = granule === undefined ? undefined : codec.endOf(granule);
    if (end !== undefined) this.end = this.#track.toTime(end) + this.#shift;
    if (packets.length === 0) {
      this.#cursor ??= end;
      return;
    }
    const stated = end === undefined ? undefined : end - total;
    let time = this.#cursor ?? stated;
    if (time === undefined) return;
    // Time follows a granule position forwards only: one that goes back is wrong, or trims the end.
    if (stated !== undefined && stated - time > JITTER_SECONDS * codec.timescale) time = stated;
    const trimFrom = end !== undefined && end > time - 1 && flags & PageFlags.Last && !codec.keyOf ? end : Infinity;
    for (let n = 0; n < packets.length; n++) {
      const data = packets[n]!;
      const duration = durations[n]!;
      const pts = time + this.#shiftTicks;
      time += duration;
      const meta = time > trimFrom ? { trimEnd: stream.toTime(Math.min(duration, time - trimFrom)) } : undefined;
      // An empty packet repeats a picture, or in audio only closes the stream.
      if (data.length > 0) stream.emit({ data, pts, dts: pts, duration, key: codec.isKey?.(data), meta });
    }
    this.#cursor = time;
  }
}
