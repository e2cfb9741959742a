import { BaseSrc, type Created } from "@sdk/base-elements";
import { defineElement, MediaBuffer, MediaError, type Props } from "@sdk/flow";
import type { HttpRequest } from "../http/connection.js";
import { Resource } from "../http/resource.js";

/** Reads a URL with fetch. It can be pulled if the server serves ranges, and is pushed otherwise. */
export class HttpSrc extends BaseSrc {
  static readonly definition = defineElement({
    name: "httpsrc",
    class: "Source/Network",
    description: "Reads an http or https URL",
    rank: 256,
    protocols: { http: "location", https: "location" },
    pads: { src: "ANY" },
    properties: {
      location: { type: "string", description: "The URL to read" },
      extraHeaders: { type: "object", description: "Headers to send with each request" },
      retries: { type: "integer", default: 3, min: 0, description: "Times to resume a connection that keeps dropping" },
      timeout: {
        type: "number",
        default: 15,
        min: 0,
        max: 3600,
        description: "Seconds of silence after which a connection counts as dropped, or 0 for never",
      },
      blocksize: { type: "integer", default: 262_144, min: 1, description: "Most bytes in each pushed buffer" },
    },
  });
  declare readonly props: Props<typeof HttpSrc>;
  #resource: Resource | undefined;
  #reading: Promise<unknown> = Promise.resolve();

  protected override start(): Promise<void> {
    this.#resource = new Resource(this.#request(), this.props.retries);
    return this.#resource.open(this.signal);
  }

  protected override stop(): void {
    this.#resource?.close();
    this.#resource = undefined;
  }

  protected override isSeekable(): boolean {
    return this.#resource?.seekable ?? false;
  }

  /** A page cannot see that another origin compressed a body, so only the size from a range is trusted. */
  protected override getSize(): number | undefined {
    return this.isSeekable() ? this.#resource?.size : undefined;
  }

  /** Overlapping reads take turns, whole, so that those in order share one response. */
  protected override create(offset: number, size: number): Promise<Created> {
    const { signal, mode } = this.srcPad;
    const resource = this.#resource!;
    const created = this.#reading.then(async () => {
      const buffers: MediaBuffer[] = [];
      for (let got = 0; got < size && (got === 0 || mode === "pull"); got += buffers.at(-1)!.size) {
        const data = await resource.read(offset + got, signal);
        if (!data) break;
        buffers.push(new MediaBuffer(data.subarray(0, size - got)));
      }
      return buffers.length > 1 ? buffers : buffers[0];
    });
    this.#reading = created.catch(() => {});
    return created;
  }

  #request(): HttpRequest {
    const { location, extraHeaders, timeout } = this.props;
    try {
      const url = new URL(location ?? "", location ? globalThis.location?.href : undefined);
      if (!/^https?:$/.test(url.protocol)) throw new Error(`it starts with ${url.protocol}`);
      const headers = new Headers(extraHeaders as HeadersInit | undefined);
      // Fetch refuses a URL that holds a password.
      if (url.username || url.password) {
        const pair = `${url.username}:${url.password}`;
        const bytes = pair.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
        headers.set("authorization", `Basic ${btoa(bytes)}`);
        url.username = url.password = "";
      }
      return { url: url.href, headers, timeout };
    } catch (cause) {
      const reason = (cause as Error).message;
      throw new MediaError("usage", `${this.name} needs an http or https location and valid headers: ${reason}`, {
        cause,
      });
    }
  }
}
