import { BaseMux, type MuxPacket, type MuxStream } from "@sdk/base-elements";
import { Caps } from "@sdk/caps";
import { codecName } from "@sdk/codecs";
import {
  defineElement,
  type ElementDefinition,
  MediaError,
  type Props,
  type ReportBytes,
  rescale,
  SECOND,
} from "@sdk/flow";
import { carriageOf } from "../mux/carriage.js";
import { PacketWriter } from "../mux/packet-writer.js";
import { PesWriter } from "../mux/pes-writer.js";
import { buildPat, buildPmt } from "../mux/tables.js";
import { PAT_PID, TICKS_PER_SECOND } from "../transport.js";

const PMT_PID = 0x1000;
const FIRST_PID = 0x100;
/** The following are in ticks. Data arrives this long before it is decoded. */
const DELAY = 63_000;
/** The timestamp of time zero, which leaves room for the delay and for most negative times. */
const ZERO = 126_000;
/** The longest that audio frames wait for others to share a PES packet with. */
const GROUP_TIME = 18_000;
const TABLE_INTERVAL = 9000;
/** Clock references must come every 100 ms (ISO/IEC 13818-1, 2.7.2). */
const CLOCK_INTERVAL = 7200;
/** A longer pause in every stream is not filled with clock references. */
const LONGEST_PAUSE = 5_400_000;
/** Filling a pause costs 6 kB a second, so all pauses get ten minutes, and 5 ms for each byte of media. */
const FREE_FILL = 54_000_000;
const FILL_PER_BYTE = 450;

const toTicks = (time: number): number => rescale(time, TICKS_PER_SECOND, SECOND);

const VIDEO_CAPS =
  "video/x-h264, stream-format={ byte-stream, avc, avc3 }, alignment=au; " +
  "video/x-h265, stream-format={ byte-stream, hvc1, hev1 }, alignment=au; " +
  "video/mpeg, mpegversion={ 1, 2, 4 }, systemstream=false";
const AUDIO_CAPS =
  "audio/mpeg, mpegversion=1; audio/mpeg, mpegversion={ 2, 4 }, stream-format={ adts, loas, raw }; " +
  "audio/x-ac3; audio/x-eac3; audio/x-dts; audio/x-opus";
const PADS: ElementDefinition["pads"] = {
  "video_%u": { direction: "sink", presence: "request", caps: VIDEO_CAPS },
  "audio_%u": { direction: "sink", presence: "request", caps: AUDIO_CAPS },
  src: "video/mpegts, systemstream=true, packetsize={ 188, 192 }",
};

/** Writes one program at a variable bit rate. It never goes back, so a pipe gets the same bytes as a file. */
abstract class TransportMux extends BaseMux {
  protected override needsDts = true;
  protected override reportsHeld = true;
  protected abstract readonly isM2ts: boolean;
  #out!: PacketWriter;
  #isUrgent = false;
  #streams: readonly MuxStream[] = [];
  #writers: PesWriter[] = [];
  #clockWriter!: PesWriter;
  #pat!: Uint8Array;
  #pmt!: Uint8Array;
  /** What is added to every time. */
  #shift = 0;
  #lastTables = -Infinity;
  /** The ticks of pause that may still be filled with clock references. */
  #fill = FREE_FILL;
  #lastClock = -Infinity;

  protected override outputCaps(): Caps {
    return Caps.of("video/mpegts", { systemstream: true, packetsize: this.isM2ts ? 192 : 188 });
  }

  protected override writeHeader(streams: readonly MuxStream[]): void {
    this.warnLost("tags", "images", "title", "rotation", "dolby-vision");
    // A file can wait for whole slabs. A pipe is sent each packet at once.
    this.#isUrgent = !this.canRewrite;
    this.#out = new PacketWriter(this, this.isM2ts, (data) => this.write(data));
    this.#streams = streams;
    const flush = this.#flush.bind(this);
    this.#writers = streams.map((stream) => {
      const carriage = carriageOf(stream, (message) => this.warn(message));
      return new PesWriter(FIRST_PID + stream.index, carriage, stream.info.type === "video", flush);
    });
    this.#clockWriter = this.#writers[streams.find(({ info }) => info.type === "video")?.index ?? 0]!;
    this.#pat = buildPat(PMT_PID);
    this.#pmt = buildPmt(
      this.#clockWriter.pid,
      this.#writers.map(({ pid, carriage }) => ({ pid, ...carriage })),
    );
    const starts = streams.map(({ first }) => toTicks(first?.dts ?? first?.pts ?? 0));
    this.#shift = Math.max(ZERO, DELAY - Math.min(...starts));
    this.#lastTables = this.#lastClock = -Infinity;
    this.#fill = FREE_FILL;
  }

  /** Every stream describes itself as it goes, so only the codec must stay the same. */
  protected override capsChanged({ caps, pad, index }: MuxStream, previous: Caps): void {
    if (codecName(caps) === codecName(previous)) return this.#writers[index]!.carriage.framing.configure?.(caps);
    throw new MediaError(
      "unsupported",
      `the codec of ${pad.name} changes part way, which ${this.definition.name} cannot store`,
    );
  }

  protected writePacket({ index }: MuxStream, packet: MuxPacket): void {
    const size = packet.data.length;
    if (size === 0) return;
    this.#fill += FILL_PER_BYTE * size;
    const writers = this.#writers;
    const pts = rescale(packet.pts, TICKS_PER_SECOND, SECOND) + this.#shift;
    const dts = packet.dts === packet.pts ? pts : rescale(packet.dts!, TICKS_PER_SECOND, SECOND) + this.#shift;
    const overdue = dts - GROUP_TIME;
    for (let i = 0; i < writers.length; i++) if (writers[i]!.dts < overdue) this.#flush(writers[i]!);
    writers[index]!.add(packet, pts, dts);
    if (this.#isUrgent) this.#out.flush();
  }

  protected override writeTrailer(): void {
    for (const writer of this.#writers) if (writer.dts < Infinity) this.#flush(writer);
    const lost = this.#streams.filter(
      ({ index }) => this.#writers[index]!.hasDropped && !this.#writers[index]!.hasWritten,
    );
    if (lost.length > 0 && !this.#writers.some(({ hasWritten }) => hasWritten)) {
      throw new MediaError("malformed", "the streams of the input hold no readable packets");
    }
    for (const { pad } of lost) this.warn(`no packet of ${pad.name} could be read, so it is listed with no data`);
    if (this.#lastTables === -Infinity) this.#putTables();
    this.#out.flush();
  }

  protected override reportHeld(report: ReportBytes): void {
    super.reportHeld(report);
    for (const writer of this.#writers) writer.reportHeld(report);
  }

  #flush(writer: PesWriter): void {
    const out = this.#out;
    // A reader that starts at a key frame needs the tables first.
    if (writer.isKey && writer.isVideo) this.#lastTables = -Infinity;
    const now = Math.max(out.clock, writer.dts - DELAY);
    const carriesClock = writer === this.#clockWriter;
    if (now - this.#lastClock <= Math.min(LONGEST_PAUSE, this.#fill + CLOCK_INTERVAL)) {
      for (; now - this.#lastClock > CLOCK_INTERVAL; this.#fill -= CLOCK_INTERVAL) {
        this.#putClock(this.#lastClock + CLOCK_INTERVAL);
      }
    } else if (!carriesClock) this.#putClock(now);
    this.#advance(now);
    const withClock = carriesClock && now > this.#lastClock;
    if (withClock) this.#lastClock = now;
    writer.flush(out, withClock);
  }

  #putClock(time: number): void {
    this.#advance(time);
    this.#lastClock = time;
    this.#out.putClock(this.#clockWriter.pid);
  }

  #advance(time: number): void {
    this.#out.clock = time;
    if (time - this.#lastTables >= TABLE_INTERVAL) this.#putTables();
  }

  #putTables(): void {
    this.#lastTables = this.#out.clock;
    this.#out.putTable(PAT_PID, this.#pat);
    this.#out.putTable(PMT_PID, this.#pmt);
  }
}

/** Writes an MPEG transport stream. */
export class MpegTsMux extends TransportMux {
  static readonly definition = defineElement({
    name: "mpegtsmux",
    class: "Codec/Muxer",
    rank: 256,
    description: "Writes MPEG transport streams",
    extensions: ["ts", "m2t"],
    pads: PADS,
    properties: {
      m2tsMode: { type: "boolean", default: false, description: "Write 192-byte packets, with arrival times" },
    },
  });
  declare readonly props: Props<typeof MpegTsMux>;

  protected get isM2ts(): boolean {
    return this.props.m2tsMode;
  }
}

/** The same as `mpegtsmux m2ts-mode=true`, for a file's extension to choose. */
export class M2tsMux extends TransportMux {
  static readonly definition = defineElement({
    name: "m2tsmux",
    class: "Codec/Muxer",
    rank: 256,
    description: "Writes MPEG transport streams of 192-byte packets",
    extensions: ["m2ts", "mts"],
    pads: PADS,
  });
  protected readonly isM2ts: boolean = true;
}
