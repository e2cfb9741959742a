import { MediaBuffer, type ReportBytes } from "@sdk/flow";
import { VecDeque } from "@sdk/queue";
import { DecodeTimes } from "./decode-times.js";
import type { MuxStream } from "./mux-stream.js";

interface Waiting {
  readonly stream: MuxStream;
  readonly buffer: MediaBuffer;
  readonly times: DecodeTimes | undefined;
}

function withDts(buffer: MediaBuffer, dts: number | undefined): MediaBuffer {
  const copy = new MediaBuffer(buffer.data, buffer);
  copy.dts = dts;
  return copy;
}

/** Gives every packet a DTS. While video looks ahead for one, the other streams wait too, to keep the interleaving. */
export class DecodeOrder {
  readonly #queue = new VecDeque<Waiting>();
  readonly #times = new Map<MuxStream, DecodeTimes>();
  readonly #deliver: (stream: MuxStream, buffer: MediaBuffer) => void;
  readonly #maxQueuedBytes: number;
  #queuedBytes = 0;

  constructor(deliver: (stream: MuxStream, buffer: MediaBuffer) => void, maxQueuedBytes: number) {
    this.#deliver = deliver;
    this.#maxQueuedBytes = maxQueuedBytes;
  }

  add(stream: MuxStream, given: MediaBuffer): void {
    let buffer = given;
    let times: DecodeTimes | undefined;
    if (buffer.dts === undefined && stream.info.type === "video") {
      times = this.#times.get(stream);
      if (!times) this.#times.set(stream, (times = new DecodeTimes()));
      times.add(buffer.pts!);
    } else if (buffer.dts === undefined) buffer = withDts(buffer, buffer.pts);
    if (!times && this.#queue.length === 0) return this.#deliver(stream, buffer);
    this.#queue.pushTail({ stream, buffer, times });
    this.#queuedBytes += buffer.data.length + 256;
    if (times || this.#queuedBytes > this.#maxQueuedBytes) this.release(false);
  }

  /** The first packet of a stream that waits here. */
  peek(stream: MuxStream): MediaBuffer | undefined {
    for (const waiting of this.#queue) if (waiting.stream === stream) return waiting.buffer;
    return undefined;
  }

  reportHeld(report: ReportBytes): void {
    for (let i = 0; i < this.#queue.length; i++) report(this.#queue.peekNth(i)!.buffer.data);
  }

  /** Delivers the packets whose times are known, or all of them. */
  release(all: boolean): void {
    for (let head = this.#queue.peekHead(); head; head = this.#queue.peekHead()) {
      const { stream, buffer, times } = head;
      if (times && !times.isReady && !all && this.#queuedBytes <= this.#maxQueuedBytes) return;
      this.#queue.popHead();
      this.#queuedBytes -= buffer.data.length + 256;
      this.#deliver(stream, times ? withDts(buffer, times.next(buffer)) : buffer);
    }
  }
}
