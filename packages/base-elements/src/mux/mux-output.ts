import {
  type DownstreamEvent,
  eachWhileOk,
  type Flow,
  FlowReturn,
  MediaBuffer,
  type ReportBytes,
  type SrcPad,
} from "@sdk/flow";

type Item = MediaBuffer[] | DownstreamEvent;

const BATCH_BYTES = 262_144;
const BATCH_BUFFERS = 256;

/** Queues what a muxer writes, so that format code never waits, and pushes it out as buffer lists. */
export class MuxOutput {
  position = 0;
  /** Set while nobody waits for each packet, as for a file. The first bytes still go at once, for the sink's preroll. */
  mayBatch = false;
  readonly #pad: SrcPad;
  #earlier: Item[] = [];
  #list: MediaBuffer[] = [];
  /** What is being pushed, while downstream makes it wait. */
  #pushing: readonly Item[] = [];
  #drainedTo = 0;

  constructor(pad: SrcPad) {
    this.#pad = pad;
  }

  write(data: Uint8Array): void {
    if (data.length === 0) return;
    const buffer = new MediaBuffer(data);
    buffer.offset = this.position;
    this.position += data.length;
    this.#list.push(buffer);
  }

  send(event: DownstreamEvent): void {
    if (this.#list.length > 0) this.#earlier.push(this.#list);
    this.#earlier.push(event);
    this.#list = [];
  }

  drain(): Flow {
    const { length } = this.#list;
    const isSmall = length < BATCH_BUFFERS && this.position - this.#drainedTo < BATCH_BYTES;
    const canWait = length === 0 || (this.mayBatch && isSmall && this.#drainedTo > 0);
    return canWait && this.#earlier.length === 0 ? FlowReturn.Ok : this.#push();
  }

  reportHeld(report: ReportBytes): void {
    for (const item of [...this.#pushing, ...this.#earlier, this.#list]) {
      if (Array.isArray(item)) for (let i = 0; i < item.length; i++) report(item[i]!.data);
    }
  }

  #push(): Flow {
    const items = this.#earlier;
    if (this.#list.length > 0) items.push(this.#list);
    this.#earlier = [];
    this.#list = [];
    this.#drainedTo = this.position;
    const pad = this.#pad;
    const flow = eachWhileOk(items, (item) => (Array.isArray(item) ? pad.pushList(item) : pad.pushEvent(item)));
    this.#pushing = typeof flow === "number" ? [] : items;
    return flow;
  }
}
