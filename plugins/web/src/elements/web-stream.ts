import { BaseSink, type Created, PushSrc } from "@sdk/base-elements";
import {
  abortable,
  defineElement,
  FlowReturn,
  type HookResult,
  MediaBuffer,
  MediaError,
  type Props,
  type RewriteEvent,
} from "@sdk/flow";
import { asBytes } from "../as-bytes.js";
import { ioError } from "../io-error.js";

const BATCH_BYTES = 1 << 20;
const BATCH_PIECES = 1 << 14;
const ignore = (): void => {};

/** Reads a ReadableStream of bytes, and cancels it if the pipeline stops first. */
export class WebStreamSrc extends PushSrc {
  static readonly definition = defineElement({
    name: "webstreamsrc",
    class: "Source/Stream",
    description: "Reads a ReadableStream",
    rank: 256,
    protocols: { stream: "stream" },
    pads: { src: "ANY" },
    properties: { stream: { type: "object", description: "A ReadableStream of bytes" } },
  });
  declare readonly props: Props<typeof WebStreamSrc>;
  #reader: ReadableStreamDefaultReader<unknown> | undefined;

  protected override start(): void {
    const stream = this.props.stream as ReadableStream | undefined;
    if (typeof stream?.getReader !== "function" || stream.locked) {
      throw new MediaError("usage", `${this.name} needs a ReadableStream that nothing else is reading`);
    }
    this.#reader = stream.getReader();
  }

  protected override stop(): void {
    // A stream may take for ever to cancel, so this does not wait.
    this.#reader?.cancel().catch(ignore);
    this.#reader?.releaseLock();
    this.#reader = undefined;
  }

  protected override async create(): Promise<Created> {
    const result = await abortable(this.#reader!.read(), this.srcPad.signal).catch((thrown) => {
      throw ioError("cannot read the stream", thrown);
    });
    if (!result || result.done) return undefined;
    const data = asBytes(result.value);
    if (!data) throw new MediaError("usage", `the stream of ${this.name} must give bytes`);
    return new MediaBuffer(data);
  }
}

/** Writes to a WritableStream, closes it at EOS and aborts it on failure. Each chunk is a copy that it may keep. */
export class WebStreamSink extends BaseSink {
  static readonly definition = defineElement({
    name: "webstreamsink",
    class: "Sink/Stream",
    description: "Writes to a WritableStream",
    rank: 256,
    protocols: { stream: "stream" },
    pads: { sink: "ANY" },
    properties: {
      stream: { type: "object", description: "A WritableStream. A FileSystemWritableFileStream can be patched too" },
      sync: { type: "boolean", default: false, description: "Write each buffer when the clock reaches its time" },
    },
  });
  declare readonly props: Props<typeof WebStreamSink>;
  protected override dropOutOfSegment = false;
  #writer: WritableStreamDefaultWriter<FileSystemWriteChunkType> | undefined;
  #pieces: Uint8Array[] = [];
  #bytes = 0;
  #position = 0;
  #writing: Promise<void> | undefined;

  protected override start(): void {
    const stream = this.props.stream as WritableStream | undefined;
    if (typeof stream?.getWriter !== "function" || stream.locked) {
      throw new MediaError("usage", `${this.name} needs a WritableStream that nothing else is writing`);
    }
    this.#writer = stream.getWriter();
    this.#position = 0;
  }

  protected override stop(): void {
    // Aborting a closed stream does nothing. It waits for a write that is under way, so this does not wait for it.
    this.#writer?.abort(new MediaError("aborted", "the pipeline stopped before the end of the stream")).catch(ignore);
    this.#writer?.releaseLock();
    this.#writer = this.#writing = undefined;
    this.#pieces = [];
    this.#bytes = 0;
  }

  protected override render({ data }: MediaBuffer): HookResult {
    this.#pieces.push(data);
    this.#bytes += data.length;
    this.#write();
    const full = this.#bytes >= BATCH_BYTES || this.#pieces.length >= BATCH_PIECES;
    return full && this.#writing ? abortable(this.#writing, this.sinkPad.signal) : FlowReturn.Ok;
  }

  protected override canRewrite(insert: boolean): boolean {
    return !insert && typeof (this.props.stream as FileSystemWritableFileStream | undefined)?.seek === "function";
  }

  protected override rewrite({ offset, data }: RewriteEvent): Promise<FlowReturn> {
    return this.#afterWrites(async (writer) => {
      await writer.write({ type: "write", position: offset, data: new Uint8Array(data) });
      await writer.write({ type: "seek", position: this.#position });
    });
  }

  protected override finish(): Promise<FlowReturn> {
    return this.#afterWrites((writer) => writer.close());
  }

  /** Writes what has gathered, unless a write is under way: its end starts the next. */
  #write(): void {
    const writer = this.#writer;
    if (this.#writing || !writer) return;
    const chunk = new Uint8Array(this.#bytes);
    let at = 0;
    for (const piece of this.#pieces) {
      chunk.set(piece, at);
      at += piece.length;
    }
    this.#pieces = [];
    this.#bytes = 0;
    this.#position += at;
    if (at === 0) return;
    const { signal } = this;
    const next = (): void => {
      this.#writing = undefined;
      this.#write();
    };
    this.#writing = writer.write(chunk).then(
      () => (signal.aborted ? undefined : next()),
      (thrown) => (signal.aborted ? undefined : this.fail(ioError("cannot write the stream", thrown))),
    );
  }

  async #afterWrites(work: (writer: WritableStreamDefaultWriter) => Promise<void>): Promise<FlowReturn> {
    const { signal } = this.sinkPad;
    while (this.#writing && !signal.aborted) await abortable(this.#writing, signal);
    if (signal.aborted) return FlowReturn.Flushing;
    await abortable(work(this.#writer!), signal).catch((thrown) => {
      throw ioError("cannot write the stream", thrown);
    });
    return signal.aborted ? FlowReturn.Flushing : FlowReturn.Ok;
  }
}
