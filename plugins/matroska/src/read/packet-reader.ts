import type { Reading } from "@sdk/base-elements";
import { Id } from "../ids.js";
import type { Block } from "./block.js";
import type { ClusterVisitor } from "./cluster-reader.js";
import { type Segment, timestampScale } from "./segment.js";
import type { Track } from "./track.js";
import type { TrackEntry } from "./track-entry.js";

const identity = ({ number, source }: TrackEntry): string => `${number} ${source.id} ${source.codecPrivate?.join()}`;

/** Hands blocks to their tracks, and follows on into further segments, as in recordings that were joined end to end. */
export class PacketReader implements ClusterVisitor {
  readonly #segment: Segment;
  readonly #tracks: ReadonlyMap<number, Track>;
  readonly #warn: (message: string, offset: number) => void;
  readonly #strays = new Set<number>();
  #scale: number;
  /** The ticks that are taken off every timestamp, and the nanoseconds that are then added. */
  #origin: number;
  #offset = 0;
  #inLaterSegment = false;
  #startsSegment = false;

  constructor(
    segment: Segment,
    tracks: ReadonlyMap<number, Track>,
    origin: number,
    warn: (message: string, offset: number) => void,
  ) {
    this.#segment = segment;
    this.#tracks = tracks;
    this.#scale = segment.scale;
    this.#origin = origin;
    this.#warn = warn;
    for (const track of tracks.values()) track.reset();
  }

  block(block: Block, ticks: number): boolean {
    const track = this.#tracks.get(block.track);
    if (!track) return this.#stray(block.track);
    if (this.#startsSegment) this.#join(ticks);
    if (!track.stream.isWanted) return false;
    const time = (ticks - this.#origin) * this.#scale + this.#offset;
    try {
      if (!Number.isSafeInteger(time)) throw new RangeError("its timestamp is out of range");
      track.emit(block, time, this.#scale);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.#warn(`a block of track ${block.track} was left out: ${error.message}`, this.#segment.input.position);
      track.reset();
    }
    return false;
  }

  *element(id: number, size: number, offset: number): Reading<boolean> {
    const segment = this.#segment;
    if (id === Id.Segment) this.#inLaterSegment = this.#startsSegment = true;
    if (!this.#inLaterSegment) return yield* segment.readElement(id, size, offset);
    if (id === Id.Info) this.#scale = timestampScale(yield* segment.load(size));
    if (id !== Id.Tracks) return false;
    const tracks = yield* segment.readTracks(yield* segment.load(size), () => {});
    if (tracks.map(identity).join() === segment.tracks.map(identity).join()) return false;
    this.#warn("a further segment has other tracks, and was not read", offset);
    return true;
  }

  damage(message: string, offset: number): void {
    this.#warn(message, offset);
    for (const track of this.#tracks.values()) track.reset();
  }

  /** A segment whose clock starts again is placed after the one before. */
  #join(ticks: number): void {
    this.#startsSegment = false;
    const tracks = [...this.#tracks.values()];
    const latest = Math.max(...tracks.map((track) => track.latest));
    if ((ticks - this.#origin) * this.#scale + this.#offset > latest) return;
    this.#origin = ticks;
    this.#offset = Math.round(Math.max(...tracks.map((track) => track.end)));
  }

  #stray(number: number): false {
    if (this.#strays.has(number) || this.#strays.size >= 16) return false;
    this.#strays.add(number);
    this.#warn(`the blocks of track ${number}, which is not declared, were left out`, this.#segment.input.position);
    return false;
  }
}
