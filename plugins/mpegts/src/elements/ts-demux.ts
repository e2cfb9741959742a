import { BaseDemux, type ByteInput, type DemuxStream, type Reading } from "@sdk/base-elements";
import { defineElement, MediaError, type Props, rescale, SECOND } from "@sdk/flow";
import { PacketReader } from "../demux/packet-reader.js";
import type { Pes } from "../demux/pes.js";
import { PesReader } from "../demux/pes-reader.js";
import { ProgramClock } from "../demux/program-clock.js";
import { type Program, ProgramTables } from "../demux/program-tables.js";
import { SectionReader } from "../demux/section-reader.js";
import { declareStream } from "../demux/stream-types.js";
import { LOOK_AHEAD_BYTES, Survey } from "../demux/survey.js";
import { TimeMap } from "../demux/time-map.js";
import { Track } from "../demux/track.js";
import { PACKET_BYTES, TICKS_PER_SECOND } from "../transport.js";

const sometimes = { direction: "src", presence: "sometimes", caps: "ANY" } as const;
const toTime = (ticks: number): number => rescale(ticks, SECOND, TICKS_PER_SECOND);

/** Reads an MPEG transport stream. */
export class TsDemux extends BaseDemux {
  static readonly definition = defineElement({
    name: "tsdemux",
    class: "Codec/Demuxer",
    rank: 256,
    description: "Reads MPEG transport streams",
    pads: {
      sink: "video/mpegts",
      "video_%u": sometimes,
      "audio_%u": sometimes,
      "subtitle_%u": sometimes,
      "data_%u": sometimes,
    },
    properties: {
      programNumber: {
        type: "integer",
        default: -1,
        min: -1,
        max: 65535,
        description: "The program to read, or -1 for all",
      },
    },
  });
  declare readonly props: Props<typeof TsDemux>;

  protected override reportsHeld = true;
  /** By PID. */
  #tracks = new Map<number, Track>();
  /** By program number, and by the PID that carries the clock. */
  #clocks = new Map<number, ProgramClock>();
  #clocksByPid = new Map<number, ProgramClock>();
  #start = 0;
  #stride = PACKET_BYTES;
  #lenient = false;
  #timeMap: TimeMap | undefined;

  protected override *readHeader(input: ByteInput): Reading {
    this.#tracks = new Map();
    this.#clocks = new Map();
    this.#clocksByPid = new Map();
    this.#timeMap = undefined;
    const packets = new PacketReader();
    if (!(yield* packets.synchronize(input, LOOK_AHEAD_BYTES))) {
      throw new MediaError("malformed", "no transport packets were found", { offset: 0 });
    }
    this.#stride = packets.stride;
    this.#start = input.keepFrom = input.position;
    const survey = new Survey(input, this.#stride, this.limits.maxPacketBytes);
    for (const program of yield* this.#findPrograms(survey)) this.#declare(program);

    const tracks = [...this.#tracks.values()];
    input.position = this.#start;
    const present = yield* survey.start(tracks);
    const lead = leadOf(tracks.filter((track) => present.has(track)));
    let ends = new Map<Track, number>();
    if (lead && input.seekable && input.size !== undefined) {
      this.#timeMap = new TimeMap(survey, this.#start, input.size);
      ends = yield* this.#timeMap.ends(
        tracks.filter(({ isSparse }) => !isSparse),
        lead,
      );
    }
    this.duration = toTime(Math.max(0, ...ends.values())) || undefined;
    if (lead?.clock.origin !== undefined) this.origin = BigInt(toTime(lead.clock.origin));
    for (const track of tracks) {
      // Downstream would wait for a stream that has no data, so it gets a pad only if some comes.
      if (track.isSparse || present.has(track) || ends.has(track)) this.#open(track);
      else this.warn(`the ${track.declaration.type} stream with PID ${track.entry.pid} has no data near the start`);
    }
    input.position = this.#start;
    input.keepFrom = undefined;
  }

  protected *readPackets(input: ByteInput): Reading {
    const packets = new PacketReader(this.#stride, (message, offset) => this.warn(message, offset));
    packets.onClock = (pid, ticks) => this.#clocksByPid.get(pid)?.tick(ticks);
    const tables = new ProgramTables(packets, (program) => {
      for (const track of this.#declare(program)) this.#listen(packets, track);
    });
    tables.lenient = this.#lenient;
    for (const track of this.#tracks.values()) this.#listen(packets, track);

    input.reuseMemory((size) => packets.payloads.allocate(size));
    const cut = yield* packets.read(input);
    let unfinished = false;
    for (const reader of packets.readers.values())
      if (reader instanceof PesReader && reader.finish(cut)) unfinished = true;
    if (cut || unfinished) {
      const offset = Math.min(input.position, input.size ?? Infinity);
      throw new MediaError("truncated", `the input is cut short within a packet, at byte ${input.size}`, { offset });
    }
  }

  protected override *seek(input: ByteInput, time: number): Reading {
    const lead = leadOf([...this.#tracks.values()].filter(({ stream }) => stream?.isWanted));
    const place = lead && this.#timeMap && (yield* this.#timeMap.find(lead, rescale(time, TICKS_PER_SECOND, SECOND)));
    for (const clock of this.#clocks.values()) clock.restart(place?.time ?? 0);
    for (const track of this.#tracks.values()) track.restart();
    input.position = place?.offset ?? this.#start;
    yield* new PacketReader(this.#stride).synchronize(input);
  }

  get #wanted(): number | undefined {
    return this.props.programNumber < 0 ? undefined : this.props.programNumber;
  }

  *#findPrograms(survey: Survey): Reading<Program[]> {
    for (const lenient of [false, true]) {
      this.#lenient = lenient;
      survey.input.position = this.#start;
      const programs = yield* survey.programs(this.#wanted, lenient);
      if (programs.length === 0) continue;
      if (lenient) this.warn("the program tables have wrong checksums, and are used all the same");
      return programs;
    }
    if (this.#wanted !== undefined)
      throw new MediaError("usage", `the transport stream has no program ${this.#wanted}`);
    throw new MediaError("malformed", "the transport stream has no program map near its start", {
      offset: this.#start,
    });
  }

  /** Takes in a program map, and gives the tracks that are new. */
  #declare(program: Program): Track[] {
    if ((this.#wanted ?? program.number) !== program.number) return [];
    const added: Track[] = [];
    // A joined file may go on under another program number, and with it the streams that keep their PIDs.
    const kept = program.streams.map(({ pid }) => this.#tracks.get(pid)).find((track) => track && !track.isSparse);
    const clock = this.#clocks.get(program.number) ?? kept?.clock ?? new ProgramClock();
    this.#clocks.set(program.number, clock);
    this.#clocksByPid.set(program.pcrPid, clock);
    for (const entry of program.streams) {
      const known = this.#tracks.get(entry.pid);
      const declaration = known?.entry.streamType === entry.streamType ? undefined : declareStream(entry, program);
      if (!declaration) continue;
      const track = new Track(entry, declaration, clock);
      if (known?.codec !== undefined && known.codec === track.codec) continue;
      known?.stream?.end();
      this.#tracks.set(entry.pid, track);
      added.push(track);
    }
    return added;
  }

  #open(track: Track): DemuxStream {
    track.stream ??= this.addStream(track.declaration);
    return track.stream;
  }

  #listen(packets: PacketReader, track: Track): void {
    const { pid } = track.entry;
    if (track.isSections) {
      return void packets.readers.set(
        pid,
        new SectionReader(packets, (data) => this.#open(track).emit({ data: data.slice() })),
      );
    }
    let warned = track.declaration.encryption !== undefined;
    const onScrambled = (): void => {
      if (!warned) this.warn(`the stream with PID ${pid} has scrambled packets, which are left out`);
      warned = true;
    };
    const onPes = (pes: Pes): void => track.emit(this.#open(track), pes);
    const isVideo = track.declaration.type === "video";
    packets.readers.set(
      pid,
      new PesReader(packets, { isVideo, maxBytes: this.limits.maxPacketBytes, onPes, onScrambled }, this),
    );
  }
}

/** The track whose key frames a seek goes by. */
function leadOf(tracks: readonly Track[]): Track | undefined {
  const clear = tracks.filter(({ declaration, isSparse }) => !isSparse && declaration.encryption !== "scrambled");
  return clear.find(({ declaration }) => declaration.type === "video") ?? clear[0];
}
