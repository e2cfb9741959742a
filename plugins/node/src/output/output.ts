import type { RewriteEvent } from "@sdk/flow";

/** Something open that bytes are written to. Calls never overlap, and each gives up soon after the element stops. */
export interface Output {
  /** Set when written pieces may still be in use afterwards, so that their memory cannot be reused. */
  readonly keepsPieces?: boolean;
  /** Writes all of `pieces`, which hold `size` bytes. */
  write(pieces: Uint8Array[], size: number): Promise<void>;
  /** Replaces or inserts earlier bytes. */
  rewrite?(event: RewriteEvent): Promise<void>;
  /** Completes the output at the end of the stream. */
  finish?(): void | Promise<void>;
  /** Releases it, and discards what can be discarded if it was not finished. */
  close(): void;
}
