import { BaseDemux, BaseMux } from "@sdk/base-elements";
import { Caps } from "@sdk/caps";
import { defineElement, Element, FlowReturn, MediaBuffer, Pipeline } from "@sdk/flow";

// A toy container: a count of streams, then packets of stream (1 byte), key (1), time in ms (2), size (2) and data.
export function toyFile(streams, packets) {
  const bytes = [streams];
  for (const { stream, time, key = true, size = 3 } of packets) {
    bytes.push(stream, Number(key), time >> 8, time & 255, size >> 8, size & 255);
    for (let n = 0; n < size; n++) bytes.push((time + n) & 255);
  }
  return Uint8Array.from(bytes);
}

export class ToyDemux extends BaseDemux {
  static definition = defineElement({
    name: "toydemux",
    class: "Codec/Demuxer",
    description: "",
    pads: {
      sink: "ANY",
      "video_%u": { direction: "src", presence: "sometimes", caps: "ANY" },
      "audio_%u": { direction: "src", presence: "sometimes", caps: "ANY" },
    },
  });
  *readHeader(input) {
    const [count] = yield* input.read(1);
    for (let n = 0; n < count; n++) {
      const type = n === 0 ? "video" : "audio";
      this.addStream({ type, caps: Caps.of(`${type}/x-toy`), timescale: 1000 });
    }
  }
  *readPackets(input) {
    while (!(yield* input.atEnd())) {
      const head = yield* input.read(6);
      if (!this.streams[head[0]]) throw new RangeError("no such stream");
      const data = yield* input.read(head[4] * 256 + head[5]);
      this.streams[head[0]].emit({ data, key: head[1] === 1, pts: head[2] * 256 + head[3], duration: 10 });
    }
  }
}

export class ToyMux extends BaseMux {
  static definition = defineElement({
    name: "toymux",
    class: "Codec/Muxer",
    description: "",
    pads: { src: "application/x-toy", "sink_%u": { direction: "sink", presence: "request", caps: "ANY" } },
  });
  needsDts = true;
  written = [];
  writePacket(stream, packet) {
    this.written.push({ stream: stream.index, pts: packet.pts / 1e6, dts: packet.dts / 1e6 });
    this.write(packet.data);
  }
}

/** Serves bytes to a puller, or with `chunk` pushes them in pieces. */
export class Bytes extends Element {
  static definition = defineElement({ name: "bytes", class: "Source", description: "", pads: { src: "ANY" } });
  constructor(bytes, chunk) {
    super();
    Object.assign(this, { bytes, chunk });
    const { handlers } = this.srcPads[0];
    handlers.activatePull = () => !chunk;
    handlers.read = (offset, length) => bytes.subarray(offset, offset + length);
  }
  activate() {
    const [pad] = this.srcPads;
    this.spawn(async () => {
      if (pad.mode === "pull") return;
      let flow = FlowReturn.Ok;
      for (let at = 0; at < this.bytes.length && flow === FlowReturn.Ok; at += this.chunk) {
        flow = await pad.push(new MediaBuffer(this.bytes.subarray(at, at + this.chunk)));
      }
      this.failOnFlow(await pad.pushEvent({ type: "eos" }));
    });
  }
}

/** Pushes a list of buffers and events. */
export class Items extends Element {
  static definition = defineElement({ name: "items", class: "Source", description: "", pads: { src: "ANY" } });
  constructor(items) {
    super();
    this.items = items;
  }
  activate() {
    const [pad] = this.srcPads;
    this.spawn(async () => {
      for (const item of [...this.items, { type: "eos" }]) await (item.type ? pad.pushEvent(item) : pad.push(item));
    });
  }
}

export class Keep extends Element {
  static definition = defineElement({ name: "keep", class: "Sink", description: "", pads: { sink: "ANY" } });
  buffers = [];
  constructor(onBuffer) {
    super();
    const [pad] = this.sinkPads;
    pad.handlers.chain = (buffer) => {
      this.buffers.push(buffer);
      return onBuffer?.(buffer);
    };
    pad.handlers.event = (event) => {
      if (event.type === "segment") this.segment = event.segment;
      if (event.type === "eos") this.setFinished(true);
    };
    pad.handlers.flush = () => {
      this.buffers = [];
      this.setFinished(false);
    };
  }
  get times() {
    return this.buffers.map(({ pts }) => pts / 1e6);
  }
}

export function demuxing(bytes, { chunk, streams = 2, limits } = {}) {
  const pipeline = new Pipeline({ limits });
  const demux = pipeline.add(new Bytes(bytes, chunk)).link(pipeline.add(new ToyDemux()));
  const sinks = Array.from({ length: streams }, () => demux.link(pipeline.add(new Keep())));
  return { pipeline, demux, sinks };
}
