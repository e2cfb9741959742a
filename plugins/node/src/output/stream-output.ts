import { finished, type Writable } from "node:stream";
import { abortable } from "@sdk/flow";
import type { Output } from "./output.js";

/** What is done with the stream afterwards: nothing, ending it (or destroying it on failure), or always destroying it. */
export type Afterwards = "keep" | "end" | "destroy";

/** Writes to a Node stream, and counts a write as done when the stream has taken all of it. */
export function streamOutput(stream: Writable, afterwards: Afterwards, signal: AbortSignal): Output {
  let settled: { error: unknown } | undefined;
  let waiter: ((error: unknown) => void) | undefined;
  let complete = false;
  const stopWatching = finished(stream, { readable: false }, (error) => {
    settled = { error };
    waiter?.(error);
  });
  const wait = async (begin: (done: (error: unknown) => void) => void): Promise<void> => {
    if (settled) throw settled.error ?? new Error("the stream has been ended");
    const outcome = new Promise((resolve) => {
      waiter = resolve;
      begin(resolve);
    });
    const error = await abortable(outcome, signal);
    // A stream reports a failed write twice, so the listener must stay for the "error" event.
    if (error) afterwards = afterwards === "keep" ? "end" : afterwards;
    if (error) throw error;
    signal.throwIfAborted();
  };
  return {
    keepsPieces: afterwards !== "destroy",
    write: (pieces) =>
      wait((done) => {
        stream.cork();
        for (const [index, piece] of pieces.entries())
          stream.write(piece, index === pieces.length - 1 ? done : undefined);
        stream.uncork();
      }),
    async finish() {
      if (afterwards === "end") await wait(() => stream.end());
      complete = true;
    },
    close() {
      if (afterwards === "keep") stopWatching();
      else if (afterwards === "destroy" || !complete) stream.destroy();
    },
  };
}
