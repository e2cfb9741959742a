import { type DownstreamEvent, eachWhileOk, type Flow, FlowReturn, MediaBuffer, type SrcPad } from "@sdk/flow";

/** Queues what a muxer writes, so that format code never waits, and pushes it out as buffer lists. */
export class MuxOutput {
  position = 0;
  readonly #pad: SrcPad;
  #earlier: (MediaBuffer[] | DownstreamEvent)[] = [];
  #list: MediaBuffer[] = [];

  constructor(pad: SrcPad) {
    this.#pad = pad;
  }

  write(data: Uint8Array | MediaBuffer): void {
    const buffer = ArrayBuffer.isView(data) ? new MediaBuffer(data) : data.writable ? data : data.with({});
    if (buffer.data.length === 0) return;
    buffer.offset = this.position;
    this.position += buffer.data.length;
    this.#list.push(buffer);
  }

  send(event: DownstreamEvent): void {
    if (this.#list.length > 0) this.#earlier.push(this.#list);
    this.#earlier.push(event);
    this.#list = [];
  }

  drain(): Flow {
    const list = this.#list;
    if (list.length > 0) this.#list = [];
    if (this.#earlier.length === 0) return list.length > 0 ? this.#pad.pushList(list) : FlowReturn.Ok;
    const items = list.length > 0 ? [...this.#earlier, list] : this.#earlier;
    this.#earlier = [];
    return eachWhileOk(items, (item) => (Array.isArray(item) ? this.#pad.pushList(item) : this.#pad.pushEvent(item)));
  }
}
