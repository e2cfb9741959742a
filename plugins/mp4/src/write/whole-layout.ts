import { MediaError } from "@sdk/flow";
import { type Bytes, box, flatten, sizeOf, u32, u64 } from "./box.js";
import type { Layout, LayoutHost } from "./layout.js";
import { editsOf, movieBox, movieTimescale } from "./movie.js";
import { SampleTable } from "./sample-table.js";
import type { Sample, Track } from "./track.js";

/** The header of `mdat` takes this much in either form: a 32-bit one has an empty box before it. */
const HEADER = 16;

/** One `mdat` and one `moov`, which comes last or, for fast start, first. */
export class WholeLayout implements Layout {
  readonly #host: LayoutHost;
  readonly #isFastStart: boolean;
  readonly #start: number;
  readonly #tables: SampleTable[] = [];
  /** The media, while it waits for its index to be written to a sink that cannot insert. */
  readonly #spool: Uint8Array[] | undefined;
  #size = 0;

  constructor(host: LayoutHost, isFastStart: boolean) {
    this.#host = host;
    this.#isFastStart = isFastStart;
    this.#start = host.position();
    if (isFastStart && !host.canInsert) this.#spool = [];
    else host.write(this.#mediaHeader(0));
  }

  opened(track: Track, sample: Sample): void {
    this.#table(track).place(sample, this.#size);
    this.#size += sample.data.length;
    if (!this.#spool) return this.#host.write(sample.data);
    // A copy, as a view would keep the whole block that it was read in.
    this.#spool.push(sample.data.slice());
    const { maxSpoolBytes } = this.#host.limits;
    if (this.#size + 128 * this.#spool.length > maxSpoolBytes) {
      const message = `fast start on this output holds the media in memory, and it is over ${maxSpoolBytes} bytes (maxSpoolBytes); write to a file, or in fragments`;
      throw new MediaError("limit", message);
    }
  }

  closed(track: Track, sample: Sample): void {
    this.#table(track).time(sample);
  }

  finish(): void {
    const host = this.#host;
    const userData = host.userData();
    if (this.#tables.some((table) => table.count >= 2 ** 32)) {
      throw new MediaError("limit", "a track has more samples than one index can count; write it in fragments");
    }
    let moov = this.#movie(0, userData);
    // The offsets depend on the size of the moov, which grows when they come to need 64 bits.
    for (let size = 0; this.#isFastStart && size !== sizeOf(moov); ) {
      size = sizeOf(moov);
      moov = this.#movie(size, userData);
    }
    const header = this.#mediaHeader(8 + this.#size);
    if (this.#spool) {
      for (const data of [flatten(moov), header, ...this.#spool]) host.write(data);
      return;
    }
    host.rewrite(this.#start, header);
    if (this.#isFastStart) host.insert(this.#start, flatten(moov));
    else host.write(flatten(moov));
  }

  #table(track: Track): SampleTable {
    return (this.#tables[track.id - 1] ??= new SampleTable(track));
  }

  #mediaHeader(size: number): Uint8Array {
    return flatten(
      size < 2 ** 32
        ? [box(this.#host.isQuickTime ? "wide" : "free"), u32(size), "mdat"]
        : [u32(1), "mdat", u64(size + 8)],
    );
  }

  #movie(sizeBefore: number, userData: Bytes): Bytes {
    const { tracks, isQuickTime } = this.#host;
    const timescale = movieTimescale(tracks);
    return movieBox(
      tracks,
      (track) => ({
        edits: editsOf(track, timescale),
        mediaDuration: track.firstDts === undefined ? 0 : track.nextDts - track.firstDts,
        tables: this.#table(track).build(this.#start + sizeBefore + HEADER),
      }),
      isQuickTime,
      userData,
    );
  }
}
