import { BaseDemux, BaseMux, BaseSink, PushSrc } from "@sdk/base-elements";
import { Caps } from "@sdk/caps";
import { defineElement, Element, MediaBuffer } from "@sdk/flow";

const define = (name, pads, kind = "Generic") => defineElement({ name, class: kind, description: name, pads });

/** Passes everything on. The faulty elements each override one part of it. */
export class Relay extends Element {
  static definition = define("relay", { sink: "ANY", src: "test/data" });
  sink = this.sinkPads[0];
  src = this.srcPads[0];
  constructor() {
    super();
    this.sink.handlers.chain = (buffer) => this.chain(buffer);
    this.sink.handlers.event = (event) => this.event(event);
    this.sink.handlers.flush = (phase) => this.flush(phase);
  }
  chain(buffer) {
    return this.src.push(buffer);
  }
  event(event) {
    return this.sink.eventDefault(event);
  }
  flush(phase) {
    this.sink.flushDefault(phase);
  }
}

/** Reads records of a stream number, a length and data. */
export class Records extends BaseDemux {
  static definition = define("records", {
    sink: "ANY",
    "data_%u": { caps: "ANY", direction: "src", presence: "sometimes" },
  });
  *readHeader() {
    for (const name of ["test/a", "test/b"]) this.addStream({ type: "data", caps: Caps.parse(name) });
  }
  *readPackets(input) {
    while (!(yield* input.atEnd())) {
      const [stream, length] = yield* input.read(2);
      this.streams[stream].emit({ data: yield* input.read(length) });
    }
  }
}

/** Writes a count of packets, and then their data. */
export class Join extends BaseMux {
  static definition = define(
    "join",
    { src: "test/joined", "sink_%u": { caps: "ANY", direction: "sink", presence: "request" } },
    "Muxer",
  );
  count = 0;
  writeHeader() {
    this.count = 0;
    this.write(Uint8Array.of(0));
  }
  writePacket(_stream, { data }) {
    this.count++;
    this.write(data);
  }
  writeTrailer() {
    if (this.canRewrite) this.rewrite(0, Uint8Array.of(this.count));
  }
}

export class Ones extends PushSrc {
  static definition = define("ones", { src: "ANY" });
  create() {
    return new MediaBuffer(Uint8Array.of(1));
  }
}

export class Shown extends BaseSink {
  static definition = define("shown", { sink: "ANY" });
  times = [];
  render() {
    this.times.push(this.clock.now());
  }
}
