import type { MuxPacket } from "@sdk/base-elements";
import { concatBytes } from "@sdk/bytes";
import { BufferFlags, MediaError, type ReportBytes } from "@sdk/flow";
import type { MatroskaMeta } from "../additions.js";
import { BlockFlags, Id, TrackType } from "../ids.js";
import { ClusterWriter } from "./cluster-writer.js";
import { CueWriter } from "./cue-writer.js";
import { element, int, optional, uint } from "./ebml.js";
import type { SegmentLayout } from "./segment-layout.js";

/** A track as blocks are written for it. Times are nanoseconds. */
export interface BlockTrack {
  readonly number: number;
  readonly type: number;
  /** Added to a packet's time to give its block's. */
  readonly offset: number;
  readonly codecDelay: number;
  /** Turns a packet into a block's payload, or into nothing if it needs no block. */
  convert: ((packet: MuxPacket) => Uint8Array | undefined) | undefined;
  /** The time of the last block, and the latest of any block. */
  previous: number;
  latest: number;
  /** The time between the two latest blocks, which stands in for a missing duration. */
  step: number;
  /** Whether the latest block came with no duration. */
  isOpenEnded: boolean;
}

/** How blocks are grouped and indexed. Times are nanoseconds. */
export interface BlockOptions {
  readonly timecodescale: number;
  readonly minClusterDuration: number;
  readonly maxClusterDuration: number;
  readonly hasVideo: boolean;
  readonly indexed: boolean;
}

/** A cluster is held until it is whole, so it ends once it has this many bytes. */
const CLUSTER_BYTES = 1_048_576;
const MAX_RELATIVE = 0x7fff;

/** Puts packets into blocks and clusters, and keeps the cues and the duration. */
export class BlockWriter {
  readonly #options: BlockOptions;
  readonly #layout: SegmentLayout;
  readonly #cluster: ClusterWriter;
  readonly #cues = new CueWriter();
  #clusterPosition = 0;
  #clusterHasCue = false;
  #end = 0;

  constructor(layout: SegmentLayout, write: (data: Uint8Array) => void, options: BlockOptions) {
    this.#layout = layout;
    this.#options = options;
    this.#cluster = new ClusterWriter(write);
  }

  write(track: BlockTrack, packet: MuxPacket): void {
    const data = track.convert ? track.convert(packet) : packet.data;
    if (!data) return;
    const { timecodescale, hasVideo, indexed } = this.#options;
    const cluster = this.#cluster;
    const isSubtitle = track.type === TrackType.subtitle;
    const start = packet.pts + track.offset;
    let time = Math.round((isSubtitle ? Math.max(0, start) : start) / timecodescale);
    // Audio that is discarded whole takes no time, so a run of it follows tick by tick and does not lengthen the track.
    const isDiscarded = (packet.meta?.trimEnd ?? 0) >= (packet.duration || Infinity);
    if (isDiscarded && track.previous < time) time = track.previous + 1;
    const isKey = packet.isKey;
    const isVideoKey = isKey && track.type === TrackType.video;
    if (this.#needsCluster(time, isVideoKey)) this.#openCluster(time);

    let duration: number | undefined;
    if (isSubtitle && packet.duration !== undefined) {
      duration = Math.max(0, Math.round((start + packet.duration) / timecodescale) - time);
    }
    if (indexed && (isVideoKey || isSubtitle || (isKey && !hasVideo && !this.#clusterHasCue))) {
      this.#cues.add(Math.max(0, time), track.number, this.#clusterPosition, cluster.size, duration);
      this.#clusterHasCue ||= !isSubtitle;
    }
    const meta = packet.meta as MatroskaMeta | undefined;
    const grouped = duration !== undefined || (meta !== undefined && (meta.trimEnd || meta.matroskaAdditions));
    const extras = grouped ? groupElements(meta, duration, isKey ? undefined : track.previous - time) : undefined;
    const flags = (isKey ? BlockFlags.Key : 0) | (packet.flags & BufferFlags.Droppable ? BlockFlags.Discardable : 0);
    cluster.add(track.number, time, flags, data, extras);

    track.previous = time;
    if (start > track.latest) {
      track.step = track.latest === -Infinity || isSubtitle ? 0 : start - track.latest;
      track.latest = start;
    } else if (start < track.latest) track.step = Math.min(track.step, track.latest - start);
    if (start === track.latest) track.isOpenEnded = packet.duration === undefined;
    const end = start - track.codecDelay + (packet.duration ?? 0) - (meta?.trimEnd ?? 0);
    if (end > this.#end && !isDiscarded) this.#end = end;
  }

  /** Writes the last cluster and the cues, and returns the duration in ticks. */
  finish(tracks: readonly BlockTrack[]): number {
    for (const { isOpenEnded, latest, step, codecDelay } of tracks) {
      if (isOpenEnded) this.#end = Math.max(this.#end, latest + step - codecDelay);
    }
    this.#cluster.close();
    this.#layout.put(Id.Cues, [this.#cues.take()]);
    return this.#end / this.#options.timecodescale;
  }

  reportHeld(report: ReportBytes): void {
    this.#cluster.reportHeld(report);
  }

  #needsCluster(time: number, isVideoKey: boolean): boolean {
    const { size, time: start } = this.#cluster;
    if (size === 0 || size >= CLUSTER_BYTES || Math.abs(time - start) > MAX_RELATIVE) return true;
    const { timecodescale, minClusterDuration, maxClusterDuration } = this.#options;
    const length = (time - start) * timecodescale;
    return length >= maxClusterDuration || (isVideoKey && length >= minClusterDuration);
  }

  #openCluster(time: number): void {
    if (!(time >= -MAX_RELATIVE && Number.isSafeInteger(time))) {
      const seconds = (time * this.#options.timecodescale) / 1e9;
      throw new MediaError("unsupported", `a packet has the time ${seconds} s, which Matroska cannot store`);
    }
    const cluster = this.#cluster;
    cluster.close();
    this.#clusterPosition = this.#layout.position;
    this.#clusterHasCue = false;
    // Readers expect cluster times not to go back, which a cluster that opens on a B-frame would do.
    cluster.open(Math.max(0, cluster.time - time <= MAX_RELATIVE ? Math.max(cluster.time, time) : time));
  }
}

function groupElements(meta: MatroskaMeta | undefined, duration?: number, reference?: number): Uint8Array {
  const more = (meta?.matroskaAdditions ?? []).map(({ id, data }) =>
    element(Id.BlockMore, uint(Id.BlockAddID, id), element(Id.BlockAdditional, data)),
  );
  const elements = [
    optional(Id.BlockAdditions, ...more),
    uint(Id.BlockDuration, duration),
    int(Id.ReferenceBlock, reference),
    int(Id.DiscardPadding, meta?.trimEnd ? Math.round(meta.trimEnd) : undefined),
  ];
  return concatBytes(elements.filter((child) => child !== undefined));
}
