import type { MediaBuffer } from "./buffer.js";
import type { DownstreamEvent, FlushPhase, UpstreamEvent } from "./events.js";
import { type Flow, FlowReturn } from "./flow-return.js";
import type { Query } from "./queries.js";
import { abortable } from "./waiting.js";

/** Watches or changes what passes a pad. */
export interface PadProbe {
  /** May return another buffer to send instead, "drop", or a promise that blocks the pad until it settles. */
  buffer?(buffer: MediaBuffer): MediaBuffer | "drop" | Promise<void> | void;
  /** May return "drop". */
  event?(event: DownstreamEvent | UpstreamEvent): "drop" | void;
  flush?(phase: FlushPhase): void;
  /** May answer, by setting `result`. */
  query?(query: Query): void;
}

/** Passes a buffer through `probes` and on to `deliver`. A blocked buffer is let go when `signal` aborts. */
export function probeBuffer(
  probes: readonly PadProbe[],
  buffer: MediaBuffer,
  pad: { readonly signal: AbortSignal },
  deliver: (buffer: MediaBuffer) => Flow,
): Flow {
  let current = buffer;
  for (const [index, probe] of probes.entries()) {
    const verdict = probe.buffer?.(current);
    if (verdict === "drop") return FlowReturn.Ok;
    if (verdict instanceof Promise) {
      const { signal } = pad;
      return abortable(verdict, signal).then(() =>
        signal.aborted ? FlowReturn.Flushing : probeBuffer(probes.slice(index + 1), current, pad, deliver),
      );
    }
    if (typeof verdict === "object" && "data" in verdict) current = verdict;
  }
  return deliver(current);
}
