import { MediaError, SystemClock } from "@sdk/flow";
import { ioError } from "../io-error.js";
import { Connection, type HttpRequest, type Reply } from "./connection.js";

/** A read this far ahead waits for the open response, and one this far behind is served from memory. */
const NEAR_BYTES = 1 << 18;
/** After this much progress, earlier failures no longer count. */
const HEALTHY_BYTES = 1 << 16;
const BACKOFF_NS = 50e6;

const refusal = ({ status, statusText }: Reply): string => `the server answered ${status} ${statusText}`.trim();

/** An HTTP resource as bytes at offsets, over one response at a time. Reads must not overlap. */
export class Resource {
  readonly #request: HttpRequest;
  readonly #retries: number;
  readonly #what: string;
  readonly #recent: { offset: number; data: Uint8Array }[] = [];
  #first: Reply | undefined;
  #connection: Connection | undefined;
  #failures = 0;
  #progress = 0;

  constructor(request: HttpRequest, retries: number) {
    const { origin, pathname } = new URL(request.url);
    this.#request = request;
    this.#retries = retries;
    // The query is left out of errors, as it often holds a token.
    this.#what = `cannot read ${origin}${pathname}`;
  }

  get size(): number | undefined {
    return this.#first?.size;
  }

  /** Whether the server serves ranges. */
  get seekable(): boolean {
    return this.#first?.ranged ?? false;
  }

  async open(signal: AbortSignal): Promise<void> {
    try {
      let reply = await this.#connect(0, signal);
      // An empty resource has no range, and a compressed or unsized one has none that can be used.
      if (reply.status === 416 || (reply.status === 206 && !(reply.ranged && reply.start === 0))) {
        reply = await this.#connect(undefined, signal);
      }
      if (reply.status >= 300) throw new Error(refusal(reply));
      this.#first = reply;
    } catch (thrown) {
      throw ioError(this.#what, thrown);
    }
  }

  /** Some bytes from `offset`, or undefined at the end. */
  async read(offset: number, signal: AbortSignal): Promise<Uint8Array | undefined> {
    while (!this.seekable || offset < this.size!) {
      const held = this.#recent.find((chunk) => offset >= chunk.offset && offset < chunk.offset + chunk.data.length);
      if (held) return held.data.subarray(offset - held.offset);
      try {
        if (!(await this.#advance(offset, signal))) break;
      } catch (thrown) {
        this.close();
        if (signal.aborted || MediaError.is(thrown)) throw ioError(this.#what, thrown);
        await this.#backOff(offset, thrown, signal);
      }
    }
    return undefined;
  }

  close(): void {
    this.#connection?.close();
    this.#connection = undefined;
  }

  #connect(offset: number | undefined, signal: AbortSignal): Promise<Reply> {
    this.close();
    this.#connection = new Connection(this.#request);
    return this.#connection.open(offset, signal);
  }

  /** Reads on, from a new response if need be, until `offset` is in memory. Returns false at the end. */
  async #advance(offset: number, signal: AbortSignal): Promise<boolean> {
    const open = this.#connection;
    const near = open && offset >= open.position && offset - open.position <= NEAR_BYTES;
    // A server may cap the length of a range.
    if (!near || (this.seekable && offset >= open.end!)) await this.#reconnect(offset, signal);
    const connection = this.#connection!;
    while (connection.position <= offset) {
      const data = await connection.read(signal);
      if (!data && !this.seekable && connection.position >= offset) return false;
      if (!data) throw new Error("the response ended early");
      this.#remember(connection.position - data.length, data);
    }
    this.#progress += connection.position - offset;
    if (this.#progress >= HEALTHY_BYTES) this.#failures = 0;
    return true;
  }

  async #reconnect(offset: number, signal: AbortSignal): Promise<void> {
    const first = this.#first!;
    const reply = await this.#connect(first.ranged ? offset : undefined, signal);
    const fatal = (reason: string): MediaError => new MediaError("io", `${this.#what}: ${reason}`);
    if (reply.status >= 500 || reply.status === 408 || reply.status === 429) throw new Error(refusal(reply));
    if (reply.status >= 300 && reply.status !== 416) throw fatal(refusal(reply));
    const differs = (key: "size" | "version"): boolean => (reply[key] ?? first[key]) !== (first[key] ?? reply[key]);
    if (reply.status === 416 || differs("size") || differs("version"))
      throw fatal("it changed while it was being read");
    if (reply.start > offset || (reply.status === 206 && !reply.ranged)) throw fatal("the server sent the wrong range");
  }

  async #backOff(offset: number, thrown: unknown, signal: AbortSignal): Promise<void> {
    // With neither a size nor a version, a second response may be other data, as from a live stream.
    const resumable = this.size !== undefined || this.#first?.version !== undefined;
    if (!resumable || this.#failures >= this.#retries) {
      const tries = this.#failures > 0 ? ` after ${this.#failures + 1} tries` : "";
      throw ioError(`${this.#what} at byte ${offset}${tries}`, thrown);
    }
    const clock = new SystemClock();
    this.#progress = 0;
    await clock.waitUntil(clock.now() + BACKOFF_NS * 2 ** Math.min(this.#failures++, 6), signal);
  }

  #remember(offset: number, data: Uint8Array): void {
    const recent = this.#recent;
    recent.push({ offset, data });
    let older = recent.reduce((sum, chunk) => sum + chunk.data.length, -data.length);
    while (recent.length > 64 || older - recent[0]!.data.length > NEAR_BYTES) older -= recent.shift()!.data.length;
  }
}
