import type { MuxPacket, MuxStream } from "@sdk/base-elements";

/** No encoder's priming is longer than this many nanoseconds. A longer lead is an edit. */
const MAX_PRIMING = 500_000_000;
/** A cut falls within a packet of sound, which lasts at most this many nanoseconds. */
const MAX_PACKET = 120_000_000;
/** The most packets that are held back to find where the video starts. */
const MAX_HELD = 64;

/** How times that may be negative become block timestamps, which may not. All in nanoseconds. */
export interface StartPlan {
  /** Added to every stream, so that none moves against another. */
  readonly shift: number;
  /** Whether the shift brings to light pictures, or more than a packet of sound, that were hidden. */
  readonly reveals: boolean;
  /** Each stream's CodecDelay: added to its blocks, and taken off again by readers. */
  readonly delays: readonly number[];
}

/** Holds the first packets until each stream's earliest time is known: in an open GOP, it is not the first packet's. */
export class StartTimes {
  readonly held: [MuxStream, MuxPacket][] = [];
  readonly #streams: readonly MuxStream[];
  readonly #earliest: number[];
  readonly #unsettled: Set<number>;

  constructor(streams: readonly MuxStream[]) {
    this.#streams = streams;
    this.#earliest = streams.map(({ first }) => first?.pts ?? Infinity);
    this.#unsettled = new Set(
      streams.filter(({ info, first }) => info.type === "video" && first).map(({ index }) => index),
    );
  }

  /** Returns whether enough has been seen. */
  add(stream: MuxStream, packet: MuxPacket): boolean {
    this.held.push([stream, packet]);
    this.#earliest[stream.index] = Math.min(this.#earliest[stream.index]!, packet.pts);
    // The pictures that are shown before a key frame are all decoded before those that are shown after it.
    if (packet.pts > (stream.first?.pts ?? packet.pts)) this.#unsettled.delete(stream.index);
    return this.#unsettled.size === 0 || this.held.length >= MAX_HELD;
  }

  /** `fixedDelays` has the delay of each stream whose codec dictates one. */
  plan(fixedDelays: readonly (number | undefined)[]): StartPlan {
    const leads = this.#earliest.map((time) => Math.max(0, -time));
    const needs = this.#streams.map(({ info, index }) => {
      if (info.type === "video") return leads[index]!;
      return Math.max(0, leads[index]! - (fixedDelays[index] ?? Infinity));
    });
    const shift = Math.max(...needs);
    const delays = this.#streams.map(({ info, index }) => {
      const lead = info.type === "audio" ? leads[index]! : 0;
      return fixedDelays[index] ?? (lead <= MAX_PRIMING ? lead : Math.max(0, lead - shift));
    });
    const reveals = this.#streams.some(({ info, index }) => needs[index]! > (info.type === "video" ? 0 : MAX_PACKET));
    return { shift, reveals, delays };
  }
}
