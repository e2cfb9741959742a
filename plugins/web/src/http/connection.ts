/** What to ask for. */
export interface HttpRequest {
  readonly url: string;
  readonly headers: Headers;
  /** The seconds of silence after which to give up, or 0 to wait for ever. */
  readonly timeout: number;
}

/** What a response says of the resource, and of the part of it that the body holds. */
export interface Reply {
  readonly status: number;
  readonly statusText: string;
  /** Whether it is a range of plain bytes in a resource of known size. */
  readonly ranged: boolean;
  readonly start: number;
  readonly end: number | undefined;
  readonly size: number | undefined;
  readonly version: string | undefined;
}

function describe({ status, statusText, headers }: Response, asked: number): Reply {
  // The lengths of a compressed body count other bytes than those that fetch gives.
  const plain = /^(identity)?$/i.test(headers.get("content-encoding") ?? "");
  const length = plain && headers.has("content-length") ? Number(headers.get("content-length")) : undefined;
  const version = headers.get("etag")?.replace(/^W\//, "") ?? headers.get("last-modified") ?? undefined;
  const whole = { status, statusText, version, ranged: false, start: 0, end: length, size: length };
  if (status !== 206 || !plain) return whole;
  // Another origin's Content-Range is hidden from a page unless the server exposes it.
  if (!headers.has("content-range") && length !== undefined) {
    return { ...whole, ranged: true, start: asked, end: asked + length, size: asked + length };
  }
  const range = /^bytes[ =](\d+)-(\d+)\/(\d+)$/i.exec(headers.get("content-range") ?? "");
  return range ? { ...whole, ranged: true, start: +range[1]!, end: +range[2]! + 1, size: +range[3]! } : whole;
}

/** One request and its body. Any wait for it fails when the server is silent for too long, or `signal` aborts. */
export class Connection {
  /** The offset in the resource of the next byte of the body. */
  position = 0;
  end: number | undefined;
  readonly #request: HttpRequest;
  readonly #controller = new AbortController();
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;

  constructor(request: HttpRequest) {
    this.#request = request;
  }

  /** Asks for everything from `offset`, or with undefined for the resource with no range. */
  async open(offset: number | undefined, signal: AbortSignal): Promise<Reply> {
    const headers = new Headers(this.#request.headers);
    if (offset !== undefined) headers.set("range", `bytes=${offset}-`);
    const response = await this.#watch(fetch(this.#request.url, { headers, signal: this.#controller.signal }), signal);
    const reply = describe(response, offset ?? 0);
    this.#reader = response.body?.getReader();
    this.position = reply.start;
    this.end = reply.end;
    return reply;
  }

  /** The next chunk of the body, or undefined at its end. */
  async read(signal: AbortSignal): Promise<Uint8Array | undefined> {
    const chunk = this.#reader && (await this.#watch(this.#reader.read(), signal)).value;
    this.position += chunk?.length ?? 0;
    return chunk;
  }

  close(): void {
    this.#reader?.cancel().catch(() => {});
    this.#controller.abort();
  }

  async #watch<T>(wait: Promise<T>, signal: AbortSignal): Promise<T> {
    const { timeout } = this.#request;
    const abort = (): void => this.#controller.abort();
    const silent = (): void => this.#controller.abort(new Error(`the server sent nothing for ${timeout} s`));
    const timer = timeout > 0 ? setTimeout(silent, timeout * 1000) : undefined;
    signal.addEventListener("abort", abort);
    if (signal.aborted) abort();
    try {
      return await wait;
    } catch (thrown) {
      throw this.#controller.signal.reason ?? thrown;
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
    }
  }
}
