import { type ReportBytes, rescale } from "@sdk/flow";
import { type Bytes, box, flatten, fullBox, integers, sizeOf, u32, u64 } from "./box.js";
import type { Layout, LayoutHost } from "./layout.js";
import { type Edit, movieBox, movieTimescale } from "./movie.js";
import { Fields, SampleTable } from "./sample-table.js";
import type { Sample, Track } from "./track.js";

/** A fragment ends at this size even with no key frame, so that memory stays flat. */
const MAX_FRAGMENT_BYTES = 16_777_216;
/** The sample_flags of a key frame, and of one that depends on others. */
const KEY = 0x2000000;
const DELTA = 0x1010000;

/** Consecutive samples of one track with one description: a `traf`. */
interface Run {
  readonly track: Track;
  readonly samples: Sample[];
}

const flagsOf = ({ key }: Sample): number => (key ? KEY : DELTA);

/** ISO/IEC 14496-12, 8.8.6. What all samples share goes in `tfhd`. `offset` counts from the `moof`. */
function trackFragment({ track, samples }: Run, shift: number): (offset: number) => Bytes {
  const first = samples[0]!;
  const last = samples.at(-1)!;
  const { frameBytes } = track;
  const hasDurations = !frameBytes && samples.some(({ duration }) => duration !== first.duration);
  const hasFlags = samples.some((sample) => sample !== first && sample.key !== last.key);
  const hasOffsets = samples.some(({ pts, dts }) => pts !== dts);
  const fields: number[] = [];
  for (const sample of frameBytes ? [] : samples) {
    if (hasDurations) fields.push(sample.duration);
    fields.push(sample.data.length);
    if (hasFlags) fields.push(flagsOf(sample));
    if (hasOffsets) fields.push(sample.pts - sample.dts);
  }
  const table = integers(4, fields);
  const version = samples.some(({ pts, dts }) => pts < dts) ? 1 : 0;
  const present =
    1 | (hasDurations ? 0x100 : 0) | (frameBytes ? 0 : 0x200) | (hasFlags ? 0x400 : 4) | (hasOffsets ? 0x800 : 0);
  const count = frameBytes ? last.dts + last.duration - first.dts : samples.length;
  const defaults = u32(first.description, frameBytes ? 1 : first.duration, frameBytes, flagsOf(last));
  return (offset) =>
    box(
      "traf",
      fullBox("tfhd", 0, 0x2003a, u32(track.id), defaults),
      fullBox("tfdt", 1, 0, u64(first.dts + shift)),
      fullBox("trun", version, present, u32(count, offset), !hasFlags && u32(flagsOf(first)), table),
    );
}

/** A `moov` with no samples, then fragments that each start at a key frame, as Media Source Extensions take them. */
export class FragmentedLayout implements Layout {
  readonly #host: LayoutHost;
  readonly #milliseconds: number;
  /** A `tfra` entry for each fragment that starts the lead track on a key frame. */
  readonly #index = new Fields();
  #runs: Run[] = [];
  #lead: Track | undefined;
  /** What is added to each track's times, as `tfdt` cannot be negative. An edit takes it off again. */
  #shifts: number[] | undefined;
  #bytes = 0;
  #start: number | undefined;
  #sequence = 0;
  #durationAt = 0;

  constructor(host: LayoutHost, milliseconds: number) {
    this.#host = host;
    this.#milliseconds = milliseconds;
  }

  opened(track: Track, { key, dts }: Sample): void {
    const { tracks } = this.#host;
    const ofType = (type: string): Track | undefined => tracks.find(({ stream }) => stream.info.type === type);
    const lead = (this.#lead ??= ofType("video") ?? ofType("audio") ?? track);
    const time = (1000 * dts) / track.timescale;
    const elapsed = time - (this.#start ??= time) + 0.001;
    // Once the lead has ended or paused, the others must not wait for its key frames.
    const isLeading = track === lead || time - (1000 * lead.nextDts) / lead.timescale > 10_000;
    if (!((isLeading && key && elapsed >= this.#milliseconds) || this.#bytes >= MAX_FRAGMENT_BYTES)) return;
    // A cue would otherwise wait for the next one, which may be minutes away.
    for (const other of tracks) if (other !== track && other.stream.info.type === "subtitle") other.closeIfTimed();
    this.#flush();
    this.#start = time;
  }

  closed(track: Track, sample: Sample): void {
    const run = this.#runs.findLast((other) => other.track === track);
    if (run?.samples[0]!.description === sample.description) run.samples.push(sample);
    else this.#runs.push({ track, samples: [sample] });
    this.#bytes += sample.data.length + 256;
  }

  reportHeld(report: ReportBytes): void {
    for (const { samples } of this.#runs) for (const { data } of samples) report(data);
  }

  finish(): void {
    const host = this.#host;
    this.#flush();
    if (host.canRewrite) {
      const scale = movieTimescale(host.tracks);
      const ends = host.tracks.map(({ end, timescale }) => rescale(Math.max(0, end), scale, timescale));
      host.rewrite(this.#durationAt, u64(Math.max(...ends)));
    }
    const index = this.#index;
    if (index.length === 0) return;
    const tfra = fullBox("tfra", 1, 0, u32(this.#lead!.id, 0b00_00_01, index.length / 5), index.bytes);
    host.write(flatten(box("mfra", tfra, fullBox("mfro", 0, 0, u32(sizeOf(tfra) + 24)))));
  }

  #writeHeader(): number[] {
    const { tracks, isQuickTime, canRewrite } = this.#host;
    const shifts = tracks.map(({ firstDts = 0 }) => Math.max(0, -firstDts));
    const extend = tracks.map(({ id }) => fullBox("trex", 0, 0, u32(id, 1, 0, 0, 0)));
    const userData = this.#host.userData();
    const moov = movieBox(
      tracks,
      (track) => {
        const edits: Edit[] = shifts[track.id - 1] ? [[0, shifts[track.id - 1]!]] : [];
        return { edits, mediaDuration: 0, tables: new SampleTable(track).build(0) };
      },
      isQuickTime,
      [box("mvex", canRewrite && fullBox("mehd", 1, 0, u64(0)), extend), userData],
    );
    this.#host.write(flatten(moov));
    this.#durationAt = this.#host.position() - sizeOf([extend, userData]) - 8;
    return shifts;
  }

  #flush(): void {
    const host = this.#host;
    const shifts = (this.#shifts ??= this.#writeHeader());
    for (const track of host.tracks) track.floor = -shifts[track.id - 1]!;
    const runs = this.#runs.sort((a, b) => a.track.id - b.track.id);
    this.#runs = [];
    this.#bytes = 0;
    if (runs.length === 0) return;
    const trafs = runs.map((run) => trackFragment(run, shifts[run.track.id - 1]!));
    const mfhd = fullBox("mfhd", 0, 0, u32(++this.#sequence));
    const mediaStart =
      sizeOf(
        box(
          "moof",
          mfhd,
          trafs.map((traf) => traf(0)),
        ),
      ) + 8;
    let offset = mediaStart;
    const placed = runs.map(({ track, samples }, index) => {
      const first = samples[0]!;
      if (track === this.#lead && first.key && runs[index - 1]?.track !== track) {
        this.#index.pushWide(Math.max(0, first.pts + shifts[track.id - 1]!));
        this.#index.pushWide(host.position());
        this.#index.push(((index + 1) << 24) | 0x010001);
      }
      const traf = trafs[index]!(offset);
      for (const { data } of samples) offset += data.length;
      return traf;
    });
    host.write(flatten([box("moof", mfhd, placed), u32(offset - mediaStart + 8), "mdat"]));
    for (const { samples } of runs) for (const { data } of samples) host.write(data);
  }
}
