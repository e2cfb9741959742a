import { BaseSink, BaseSrc, type Created } from "@sdk/base-elements";
import { defineElement, MediaBuffer, MediaError, type Props, type RewriteEvent } from "@sdk/flow";
import { asBytes } from "../as-bytes.js";
import { ioError } from "../io-error.js";
import { PageStore } from "../page-store.js";

/** Reads a Blob, a File or bytes in memory. It can be pulled, so only the ranges that are needed are read. */
export class BlobSrc extends BaseSrc {
  static readonly definition = defineElement({
    name: "blobsrc",
    class: "Source/File",
    description: "Reads a Blob, a File or bytes in memory",
    rank: 256,
    protocols: { blob: "blob" },
    pads: { src: "ANY" },
    properties: {
      blob: { type: "object", description: "A Blob, an ArrayBuffer or a view of one" },
      blocksize: { type: "integer", default: 262_144, min: 1, max: 1_073_741_824, description: "Bytes in each buffer" },
    },
  });
  declare readonly props: Props<typeof BlobSrc>;
  #input: Blob | Uint8Array | undefined;

  protected override start(): void {
    const blob = this.props.blob as Blob | undefined;
    this.#input = asBytes(blob) ?? (typeof blob?.arrayBuffer === "function" && blob.size >= 0 ? blob : undefined);
    if (!this.#input) throw new MediaError("usage", `${this.name} needs a Blob or bytes as its blob`);
  }

  protected override isSeekable(): boolean {
    return true;
  }

  protected override getSize(): number | undefined {
    return this.#input instanceof Uint8Array ? this.#input.length : this.#input?.size;
  }

  protected override create(offset: number, size: number): Created | Promise<Created> {
    const input = this.#input!;
    if (input instanceof Uint8Array) return new MediaBuffer(input.subarray(offset, offset + size));
    return input
      .slice(offset, offset + size)
      .arrayBuffer()
      .then(
        (memory) => (memory.byteLength > 0 ? new MediaBuffer(new Uint8Array(memory), { writable: true }) : undefined),
        (thrown) => Promise.reject(ioError(`cannot read ${"name" in input ? String(input.name) : "the Blob"}`, thrown)),
      );
  }
}

/** Collects its input in memory, and makes a Blob of it at EOS. */
export class BlobSink extends BaseSink {
  static readonly definition = defineElement({
    name: "blobsink",
    class: "Sink/File",
    description: "Collects everything into a Blob",
    rank: 256,
    protocols: { blob: "target" },
    pads: { sink: "ANY" },
    properties: {
      target: { type: "object", description: "An object whose blob property is set at EOS" },
      type: { type: "string", default: "", description: "The Blob's MIME type" },
      sync: { type: "boolean", default: false, description: "Take each buffer when the clock reaches its time" },
    },
  });
  declare readonly props: Props<typeof BlobSink>;
  protected override dropOutOfSegment = false;
  #store = new PageStore();
  #blob: Blob | undefined;

  /** The output of the last run, if it reached EOS. */
  get blob(): Blob | undefined {
    return this.#blob;
  }

  protected override start(): void {
    this.#blob = undefined;
  }

  protected override stop(): void {
    this.flush();
  }

  protected override flush(): void {
    this.#store = new PageStore();
  }

  protected override render({ data }: MediaBuffer): void {
    try {
      this.#store.append(data);
    } catch (cause) {
      throw new MediaError("limit", "the output does not fit in memory; write to a stream instead", { cause });
    }
  }

  protected override canRewrite(): boolean {
    return true;
  }

  protected override rewrite({ offset, data, insert }: RewriteEvent): void {
    const store = this.#store;
    if (!(offset >= 0 && offset + (insert ? 0 : data.length) <= store.size)) {
      throw new MediaError("usage", `cannot rewrite at ${offset}: only ${store.size} bytes have been written`);
    }
    if (insert) store.insert(offset, data);
    else store.replace(offset, data);
  }

  protected override finish(): void {
    try {
      this.#blob = new Blob(this.#store.pages, { type: this.props.type });
    } catch (cause) {
      throw new MediaError("limit", "the output does not fit in a Blob; write to a stream instead", { cause });
    }
    this.flush();
    if (this.props.target) Object.assign(this.props.target, { blob: this.#blob });
  }
}
