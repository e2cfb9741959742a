import type { ByteInput, Reading } from "@sdk/base-elements";
import { PacketReader } from "./packet-reader.js";
import type { Pes } from "./pes.js";
import { PesReader } from "./pes-reader.js";
import { MAX_STEP, unwrap } from "./program-clock.js";
import { type Program, ProgramTables } from "./program-tables.js";
import type { Track } from "./track.js";

/** How far to look for the tables, and for the first packet of each stream. */
export const LOOK_AHEAD_BYTES = 16_777_216;
/** A recording of one service often keeps the whole multiplex's list of programs. Maps come twice a second or more. */
const PATIENCE_IN_TABLES = 10;

/** Reads stretches of the input, to learn about it without emitting anything. Each read starts at the position. */
export class Survey {
  readonly input: ByteInput;
  readonly #stride: number;
  readonly #maxPacketBytes: number;

  constructor(input: ByteInput, stride: number, maxPacketBytes: number) {
    this.input = input;
    this.#stride = stride;
    this.#maxPacketBytes = maxPacketBytes;
  }

  /** The first map of each program, or of the one that is `wanted`, in the order that they are listed. */
  *programs(wanted: number | undefined, lenient: boolean): Reading<Program[]> {
    const packets = new PacketReader(this.#stride);
    const found = new Map<number, Program>();
    const tables: ProgramTables = new ProgramTables(packets, (program) => {
      if (!found.has(program.number) && (wanted ?? program.number) === program.number)
        found.set(program.number, program);
      packets.stopped = found.size >= (wanted === undefined ? tables.listed.size : 1);
    });
    tables.lenient = lenient;
    const end = this.input.position + LOOK_AHEAD_BYTES;
    while (!packets.stopped && this.input.position < end && !(found.size > 0 && tables.repeats > PATIENCE_IN_TABLES)) {
      const until = this.input.position + 64 * this.#stride;
      yield* packets.read(this.input, until);
      if (this.input.position < until) break;
    }
    const order = [...tables.listed];
    return [...found.values()].sort((a, b) => order.indexOf(a.number) - order.indexOf(b.number));
  }

  /**
   * Shows `visit` the packets of some tracks up to `end`, or until it gives true. It gets no packet for a scrambled one,
   * and of video only the start, unless it asks for `whole` packets.
   */
  *scan(
    tracks: readonly Track[],
    end: number,
    visit: (track: Track, pes: Pes | undefined) => boolean,
    whole = false,
  ): Reading {
    const packets = new PacketReader(this.#stride);
    const readers = tracks.map((track) => {
      const show = (pes?: Pes): void => void (packets.stopped ||= visit(track, pes));
      const isVideo = track.declaration.type === "video";
      const reader = new PesReader(packets, {
        isVideo,
        wantsHeads: isVideo && !whole,
        maxBytes: this.#maxPacketBytes,
        onPes: show,
        onScrambled: show,
      });
      packets.readers.set(track.entry.pid, reader);
      return reader;
    });
    if (yield* packets.synchronize(this.input, end)) yield* packets.read(this.input, end);
    for (const reader of readers) reader.finish();
  }

  /** Finds which tracks have data near the start and which are scrambled, and sets each program's origin. */
  *start(tracks: readonly Track[]): Reading<Set<Track>> {
    const present = new Set<Track>();
    const unsettled = new Set(tracks.filter((track) => !track.isSparse));
    /** Each track's earliest presentation time so far, and its first decoding time. */
    const times = new Map<Track, { earliest: number; readonly first: number }>();
    yield* this.scan([...unsettled], this.input.position + LOOK_AHEAD_BYTES, (track, pes) => {
      present.add(track);
      if (!pes && unsettled.delete(track)) {
        track.declaration = { ...track.declaration, encryption: "scrambled", needsParser: undefined };
      }
      if (pes?.pts === undefined) return unsettled.size === 0;
      const known = times.get(track) ?? { earliest: pes.pts + track.inspectFirst(pes), first: pes.dts! };
      times.set(track, known);
      // Once decoding has reached the earliest picture, none can follow that is shown before it.
      if (unsettled.has(track) && track.declaration.type === "video") {
        known.earliest = Math.min(known.earliest, unwrap(pes.pts, known.earliest));
      }
      if (track.declaration.type !== "video" || unwrap(pes.dts!, known.earliest) >= known.earliest)
        unsettled.delete(track);
      return unsettled.size === 0 || unwrap(pes.dts! - known.first, 0) > MAX_STEP;
    });
    for (const [{ clock }, { earliest }] of times) {
      clock.origin = Math.min(clock.origin ?? earliest, unwrap(earliest, clock.origin ?? earliest));
    }
    return present;
  }
}
