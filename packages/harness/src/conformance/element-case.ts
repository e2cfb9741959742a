import type { Caps } from "@sdk/caps";
import type { Element, MediaBuffer, StreamInfo } from "@sdk/flow";
import type { Manifest } from "@sdk/registry";
import type { HarnessOptions } from "../harness.js";

/** A short, valid stream for one sink pad. */
export interface CaseInput {
  /** The pad, or the template to request one from. The default is the next pad that the element has. */
  readonly pad?: string | undefined;
  readonly caps?: Caps | string | undefined;
  readonly stream?: StreamInfo | undefined;
  /** Bytes, which the suite cuts into chunks as it likes, or whole packets. */
  readonly data: Uint8Array | readonly MediaBuffer[];
  /** For raw media given as bytes, the size of one frame. Chunks are multiples of it. */
  readonly frameSize?: number | undefined;
}

/** What {@link checkElement} needs to know. */
export interface ElementCase<E extends Element = Element> extends HarnessOptions {
  /** One for each sink pad. A source has none, and must be set up to end by itself. */
  readonly inputs?: readonly CaseInput[] | undefined;
  /** The plugin's manifest. Without it, the element is held only to its own pad templates. */
  readonly manifest?: Manifest | undefined;
  /** The caps that downstream takes. The default is any. */
  readonly accepts?: Caps | string | undefined;
  /** Called before each start, to give the element what one run uses up, such as a stream. */
  prepare?(element: E): unknown;
  /** Called after each start, to do the application's part, such as feeding an application source. */
  drive?(element: E): unknown;
  /** For a sink, the bytes that it has written in the run that has just stopped. */
  written?(element: E): Uint8Array | Promise<Uint8Array>;
}
