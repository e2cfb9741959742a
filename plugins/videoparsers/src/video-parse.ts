import { BaseParse, type ByteInput, type Reading, type UpstreamTime } from "@sdk/base-elements";
import { type Caps, Fraction } from "@sdk/caps";
import { BufferFlags, MediaBuffer, type ReportBytes, SECOND } from "@sdk/flow";
import { type Frame, FrameReader } from "./frame-reader.js";
import { PresentationOrder, type Timed } from "./presentation-order.js";
import { RecentPictures } from "./recent-pictures.js";
import type { Picture, Syntax } from "./syntax.js";

/** A frame in the form that goes out. */
export interface Packet {
  readonly data: Uint8Array;
  /** The same object for as long as nothing changes. */
  readonly caps: Caps;
}

interface TimedPacket extends Timed, Packet {
  readonly flags: number;
}

const DEFAULT_FRAMES_PER_SECOND = 25;
const MPEG_CLOCK = 90_000;

/** What the parsers of start-code streams share: framing, times and caps. */
export abstract class VideoParse extends BaseParse {
  protected override reportsHeld = true;
  #reading: { readonly frames: FrameReader; readonly order: PresentationOrder<TimedPacket> } | undefined;
  #caps: Caps | undefined;
  #warned = false;
  #recent: RecentPictures | undefined;
  /** The distance between the last two frames, if their times gave one. */
  #step: number | undefined;

  /** The syntax to read from the next frame on. It may remember headers from before a seek. */
  protected abstract syntax(): Syntax;

  /** Describes and converts a frame, or gives undefined if the headers that it needs have not come yet. */
  protected abstract toPacket(frame: Frame): Packet | undefined;

  protected override start(): void {
    this.#caps = this.#reading = undefined;
    this.#warned = false;
    this.#step = this.#recent = undefined;
  }

  protected override restart(): void {
    this.#step = this.#recent = undefined;
  }

  protected *readPackets(input: ByteInput): Reading {
    const syntax = this.syntax();
    syntax.reset();
    const order = new PresentationOrder<TimedPacket>((packet) => this.#emit(packet));
    order.resume(this.#recent?.replay(syntax) ?? []);
    this.#recent = undefined;
    let next: UpstreamTime | undefined;
    const take = (frame: Frame): void => {
      const time = next ?? this.upstreamTime(frame.firstCode);
      // A second field may have come with a time of its own, which is not the next frame's.
      if (frame.picture.paired) this.upstreamTime(frame.lastCode);
      next = frame.nextCode === undefined ? undefined : this.upstreamTime(frame.nextCode);
      const packet = this.toPacket(frame);
      if (this.accept(packet)) order.add(this.#timed(packet, frame.picture, time, next, frame.nextCode === undefined));
    };
    const frames = new FrameReader(syntax, this.limits.maxPacketBytes, take);
    this.#reading = { frames, order };
    try {
      yield* frames.read(input);
    } finally {
      order.flush();
    }
  }

  protected override reportHeld(report: ReportBytes): void {
    super.reportHeld(report);
    this.#reading?.frames.reportHeld(report);
    for (const { data } of this.#reading?.order.waiting ?? []) report(data);
  }

  /** Sets the output's caps, unless they are the ones that it has. */
  protected describe(caps: Caps): void {
    // A flush of a file's bytes leaves a new stream, which has no caps yet.
    if (caps === this.#caps && this.stream.caps) return;
    this.#caps = caps;
    if (this.isContained) return this.stream.update({ caps });
    const framerate = caps.getFraction("framerate") ?? new Fraction(DEFAULT_FRAMES_PER_SECOND, 1);
    const { numerator, denominator } = framerate;
    const timescale =
      this.stream.info.timescale ?? ((MPEG_CLOCK * denominator) % numerator === 0 ? MPEG_CLOCK : numerator);
    this.stream.update({ caps: caps.with({ framerate }), timescale });
  }

  /** Tells whether a frame gave a packet, and warns of the first that did not. */
  protected accept(packet: Packet | undefined): packet is Packet {
    if (packet || this.#warned) return packet !== undefined;
    this.#warned = true;
    this.warn("the video starts without the headers that it needs, so the frames before those are left out");
    return false;
  }

  /** Notes the first slice of a frame that has come whole, before a conversion in place moves it. */
  protected beginWhole(slice: Uint8Array): void {
    (this.#recent ??= new RecentPictures()).begin(slice);
  }

  /** Emits the packet of that frame, with its times. */
  protected emitWhole(packet: Packet, picture: Picture, time: UpstreamTime, next: UpstreamTime): void {
    const frame = this.#timed(packet, picture, time, next, false);
    this.#recent!.add(frame);
    this.#emit(frame);
  }

  #timed(
    { data, caps }: Packet,
    picture: Picture,
    time: UpstreamTime | undefined,
    next: UpstreamTime | undefined,
    isLast: boolean,
  ): TimedPacket {
    const gap = (next?.dts ?? Number.NaN) - (time?.dts ?? Number.NaN);
    // The last frame lasts as long as the one before it.
    const step = (this.#step = gap > 0 ? gap : time && isLast ? this.#step : undefined);
    const duration = step ?? (picture.fields * frameDuration(caps)) / 2;
    const flags = (picture.key ? 0 : BufferFlags.Delta) | ((time?.flags ?? 0) & ~BufferFlags.Delta);
    return { data, caps, picture, flags, duration, pts: time?.pts, dts: time?.dts };
  }

  #emit({ data, caps, flags, pts, dts, duration }: TimedPacket): void {
    this.describe(caps);
    const { stream } = this;
    const buffer = new MediaBuffer(data);
    buffer.pts = Math.round(pts!);
    buffer.dts = dts === undefined ? undefined : Math.round(dts);
    buffer.duration = Math.round(duration);
    buffer.flags = flags;
    stream.emitBuffer(buffer);
  }
}

function frameDuration(caps: Caps): number {
  const rate = caps.getFraction("framerate");
  return rate?.numerator ? (SECOND * rate.denominator) / rate.numerator : SECOND / DEFAULT_FRAMES_PER_SECOND;
}
