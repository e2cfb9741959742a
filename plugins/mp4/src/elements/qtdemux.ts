import { BaseDemux, type ByteInput, type Reading } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import { mpegAudioCaps, parseMpegAudioHeader, ratio, videoCaps } from "@sdk/codecs";
import { defineElement, MediaError, SECOND } from "@sdk/flow";
import { readBoxHeader } from "../read/box.js";
import { RunCursor, readFragment, type TrackFragment } from "../read/fragment.js";
import { FragmentIndex, findFragment } from "../read/fragment-index.js";
import { Interleaver } from "../read/interleaver.js";
import { findMoov, readMovie, readPayload } from "../read/movie.js";
import { type SampleCursor, sampleCount, TableCursor } from "../read/sample-table.js";
import { readTags } from "../read/tags.js";
import type { Track } from "../read/track.js";
import { TrackReader } from "../read/track-reader.js";

const output = { direction: "src", presence: "sometimes", caps: "ANY" } as const;

/** Reads MP4, MOV and 3GP, whole or in fragments. */
export class QtDemux extends BaseDemux {
  static readonly definition = /* @__PURE__ */ defineElement({
    name: "qtdemux",
    class: "Codec/Demuxer",
    rank: 256,
    description: "Reads MP4, MOV and 3GP",
    pads: {
      sink: "video/quicktime; video/mj2; audio/x-m4a; application/x-3gp",
      "video_%u": output,
      "audio_%u": output,
      "subtitle_%u": output,
      "data_%u": output,
    },
  });

  protected override reportsHeld = true;
  #tracks: readonly Track[] = [];
  #readers: TrackReader[] = [];
  #fragments: FragmentIndex | undefined;
  #isPlaced = false;

  protected override *readHeader(input: ByteInput): Reading {
    const warn = (message: string): void => this.warn(message);
    const movie = readMovie(yield* findMoov(input, this.limits, warn), this.limits, warn);
    const { tags, priming } = readTags(movie.boxes, this.limits, warn);
    const tracks = (this.#tracks = movie.tracks);
    const afterMoov = input.position;
    input.keepFrom ??= afterMoov;
    this.addTags(tags);
    if (movie.hasChapters) this.omit("the chapters");
    this.duration = movie.duration;
    this.#isPlaced = false;
    // iTunes states the priming in a tag, and writes no edit list.
    if (
      priming &&
      tracks[0] &&
      tracks.filter(({ info }) => info.type !== "data").length === 1 &&
      !tracks[0].edit.shift
    ) {
      tracks[0].edit = priming;
    }

    const fragments = (this.#fragments = movie.isFragmented
      ? new FragmentIndex(input, tracks, this.limits)
      : undefined);
    const firsts = fragments && (yield* fragments.firstFragments());
    if (fragments && firsts) {
      this.#rebase(fragments, firsts);
      // An initialization segment states the length of the whole stream, however little of it follows.
      if (input.seekable) this.duration = (yield* fragments.duration()) || this.duration;
      else if (this.origin) this.duration = undefined;
    }
    this.#readers = [];
    for (const track of tracks) {
      const runs = sampleCount(track.stbl) === 0 && firsts?.get(track)?.runs;
      const cursor = runs ? new RunCursor(runs, track) : new TableCursor(track.stbl);
      const hasSamples = cursor.next();
      const { description } = cursor;
      const caps = hasSamples ? yield* this.#firstCaps(input, track, cursor) : track.describe(1);
      this.#readers.push(new TrackReader(track, this.addStream({ ...track.info, caps }), description));
    }
    input.position = afterMoov;
  }

  protected *readPackets(input: ByteInput): Reading {
    const fragments = this.#fragments;
    const samples = new Interleaver(this.#readers, input, this.limits, !fragments);
    if (!this.#isPlaced) {
      for (const reader of this.#readers) reader.start(new TableCursor(reader.track.stbl, reader.track.packing));
      fragments?.enter(fragments.start);
    }
    if (fragments) yield* this.#readFragments(input, samples);
    else for (const { cursor, stream } of this.#readers) if (!cursor) stream.end();
    yield* samples.emit(Infinity, Infinity);
    if (samples.cut) throw samples.cut;
  }

  protected override *seek(input: ByteInput, time: number): Reading {
    const wanted = this.#readers.filter(({ stream }) => stream.isWanted);
    const ofType = (type: string): TrackReader[] => wanted.filter(({ track }) => track.info.type === type);
    const tracksOf = (readers: TrackReader[]): Track[] => readers.map(({ track }) => track);
    const leads = ofType(ofType("video")[0] ? "video" : "audio");
    const fragments = this.#fragments;
    this.#isPlaced = true;
    for (const reader of this.#readers) reader.cursor = undefined;
    if (fragments) {
      const key = yield* fragments.locate(time, tracksOf(leads));
      const found = key && (yield* fragments.locate(key[1], tracksOf([...ofType("video"), ...ofType("audio")])));
      fragments.enter(found?.[0] ?? fragments.start);
      if (found) return;
    }
    const keyTime = Math.min(time, ...leads.map((reader) => reader.startAt(time, input.size!)));
    for (const reader of wanted) if (!leads.includes(reader)) reader.startAt(keyTime, input.size!);
  }

  *#readFragments(input: ByteInput, samples: Interleaver): Reading {
    let start = input.position;
    yield* samples.emit(start, start);
    for (;;) {
      input.position = start;
      const box = yield* readBoxHeader(input);
      if (!box) return;
      const { type, end } = box;
      if (!type) {
        this.warn("the bytes here are not a box; reading goes on at the next fragment", start);
        yield* samples.emit(Infinity, start);
        input.position = start + 1;
        input.keepFrom = undefined;
        yield* findFragment(input);
        start = input.position;
        continue;
      }
      if (type === "moof") {
        // Copied, as its tables are read in place while the input moves on.
        const moof = (yield* readPayload(input, end, this.limits)).slice();
        if (input.position < end) {
          samples.cut ??= new MediaError(
            "truncated",
            `the input is cut short: it ends at byte ${input.position}, within a fragment's header`,
            { offset: start },
          );
          return;
        }
        yield* samples.emit(Infinity, end);
        const parts = readFragment(moof, start, this.#tracks);
        for (const reader of this.#readers)
          reader.start(new RunCursor(parts.get(reader.track)?.runs ?? [], reader.track));
      } else if (type === "moov") this.#redescribe((yield* readPayload(input, end, this.limits)).slice());
      if (end === Infinity) return;
      yield* samples.emit(end, end);
      start = end;
    }
  }

  /** Takes the codec configurations of a later initialization segment, as when recordings are joined. */
  #redescribe(moov: Uint8Array): void {
    for (const later of readMovie(moov, this.limits, (message) => this.warn(message)).tracks) {
      const reader = this.#readers.find(
        ({ track }) => track.info.id === later.info.id && track.info.type === later.info.type,
      );
      if (!reader) continue;
      if (!later.describe(1).equals(reader.track.describe(1))) reader.stream.update({ caps: later.describe(1) });
      Object.assign(reader.track, { describe: later.describe, trex: later.trex });
    }
  }

  /** Starts the clock at zero for fragments that were taken from the middle of a stream. */
  #rebase(fragments: FragmentIndex, firsts: ReadonlyMap<Track, TrackFragment>): void {
    if (this.#tracks.some(({ stbl }) => sampleCount(stbl) > 0)) return;
    const [origin = 0n] = [...firsts]
      .map(
        ([{ timescale, edit }, { decodeTime = 0n }]) =>
          ((decodeTime + BigInt(Math.min(0, edit.shift))) * BigInt(SECOND)) / BigInt(timescale),
      )
      .sort((a, b) => Number(a - b));
    if (origin >= SECOND) fragments.rebase((this.origin = origin));
  }

  /** A track's caps, with what only its first samples can tell. */
  *#firstCaps(input: ByteInput, track: Track, cursor: SampleCursor): Reading<Caps> {
    const caps = track.describe(cursor.description);
    const { offset, duration } = cursor;
    if (cursor instanceof RunCursor && track.info.type === "video") {
      let count = 1;
      while (count < 100 && cursor.next() && cursor.duration === duration) count++;
      return cursor.duration === duration ? videoCaps(caps, { frameRate: ratio(track.timescale, duration) }) : caps;
    }
    // One object type stands for all three layers of MPEG audio.
    const isNear = offset >= input.keepFrom! && offset - input.keepFrom! < this.limits.maxSpoolBytes / 2;
    if (!caps.has("layer") || !(input.seekable || isNear) || offset > 2 ** 52) return caps;
    input.position = offset;
    const header = parseMpegAudioHeader(yield* input.peek(4));
    return header ? mpegAudioCaps(header) : caps;
  }
}
