import type { DownstreamEvent, HookResult, MediaBuffer, Query } from "@sdk/flow";
import type { CollectData } from "./collect-data.js";

/** How an element is called by its CollectPads. Give `buffer` or `collected`. Calls never overlap. */
export interface CollectHooks {
  /** Takes the oldest buffer, once every waiting pad has one or has ended. */
  buffer?(data: CollectData, buffer: MediaBuffer): HookResult;
  /** Called instead of `buffer`, to take from the pads whatever it likes. */
  collected?(): HookResult;
  /** Called once when every pad has ended. EOS is sent downstream after it. */
  eos?(): HookResult;
  /** Orders two buffers for `buffer`. The default compares DTS, or else PTS, and puts those with neither first. */
  compare?(a: CollectData, aTime: number | undefined, b: CollectData, bTime: number | undefined): number;
  /** Changes or drops a buffer as it arrives. See {@link clipRunningTime}. */
  clip?(data: CollectData, buffer: MediaBuffer): MediaBuffer | undefined;
  /** Sees each event when the buffers before it have been taken. The default sends only custom events on. */
  event?(data: CollectData, event: DownstreamEvent): HookResult;
  /** Answers a query on a pad. The default is the pad's `queryDefault`. */
  query?(data: CollectData, query: Query): void;
  /** Called when a flush has ended on every pad, to reset the element's own state. */
  flush?(): void;
  /** Called when a full pad has blocked the whole pipeline while these have nothing. It may stop waiting for them. */
  starved?(pads: readonly CollectData[]): void;
}
