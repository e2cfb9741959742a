import type { Caps } from "@sdk/caps";
import type { BufferPool } from "./buffer-pool.js";
import type { Format } from "./segment.js";

/** How long data takes to arrive after it was captured. */
export interface Latency {
  readonly live: boolean;
  readonly min: number;
  /** How long data can be held before it is lost. Undefined means no limit. */
  readonly max?: number | undefined;
}

/** What downstream would like buffers to be made from. */
export interface Allocation {
  readonly pool?: BufferPool | undefined;
  /** The keys of buffer metadata that it understands. */
  readonly meta?: readonly string[] | undefined;
}

/**
 * A question to a pad. Whoever knows the answer sets `result` at once.
 * More types may be added, so pass on those that you do not know.
 */
export type Query =
  | { readonly type: "caps"; result?: Caps | undefined }
  | { readonly type: "accept-caps"; readonly caps: Caps; result?: boolean | undefined }
  | { readonly type: "position"; readonly format: Format; result?: number | undefined }
  | { readonly type: "duration"; readonly format: Format; result?: number | undefined }
  | { readonly type: "seeking"; readonly format: Format; result?: boolean | undefined }
  | { readonly type: "latency"; result?: Latency | undefined }
  | { readonly type: "allocation"; readonly caps: Caps; result?: Allocation | undefined }
  | { readonly type: "rewrite"; readonly insert?: boolean; result?: boolean | undefined }
  /** Whether the element puts its streams in order itself, so that each may come in lists, ahead of the others. */
  | { readonly type: "batching"; result?: boolean | undefined }
  | { readonly type: "custom"; readonly name: string; readonly data?: unknown; result?: unknown };

/** The type of the answer to a query. */
export type Answer<Q extends Query> = Extract<Query, { type: Q["type"] }>["result"];
