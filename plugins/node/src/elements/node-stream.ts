import { Readable, type Writable } from "node:stream";
import { defineElement, MediaError, type Props } from "@sdk/flow";
import type { Input } from "../input/input.js";
import { InputSrc } from "../input/input-src.js";
import { StreamInput } from "../input/stream-input.js";
import type { Output } from "../output/output.js";
import { OutputSink } from "../output/output-sink.js";
import { streamOutput } from "../output/stream-output.js";

/** Reads a Node stream or any async iterable of bytes, and destroys it when the pipeline stops. */
export class NodeStreamSrc extends InputSrc {
  static readonly definition = defineElement({
    name: "nodestreamsrc",
    class: "Source/Stream",
    description: "Reads a Node stream",
    rank: 256,
    protocols: { "node-stream": "stream" },
    pads: { src: "ANY" },
    properties: { stream: { type: "object", description: "A Readable, or an async iterable of bytes" } },
  });
  declare readonly props: Props<typeof NodeStreamSrc>;

  protected get place(): string {
    return "the stream";
  }

  protected open(): Input {
    const stream = this.props.stream as Readable | undefined;
    if (typeof stream?.pipe === "function") return new StreamInput(stream);
    if (stream?.[Symbol.asyncIterator]) return new StreamInput(Readable.from(stream, { highWaterMark: 1 }));
    throw new MediaError("usage", `${this.name} needs a Readable as its stream`);
  }
}

/** Writes to a Node stream. As `stream.pipeline` does, it ends the stream at EOS and destroys it on failure. */
export class NodeStreamSink extends OutputSink {
  static readonly definition = defineElement({
    name: "nodestreamsink",
    class: "Sink/Stream",
    description: "Writes to a Node stream",
    rank: 256,
    protocols: { "node-stream": "stream" },
    pads: { sink: "ANY" },
    properties: {
      stream: { type: "object", description: "A Writable" },
      end: { type: "boolean", default: true, description: "End the stream afterwards, unless it is stdout or stderr" },
      sync: { type: "boolean", default: false, description: "Write each buffer when the clock reaches its time" },
    },
  });
  declare readonly props: Props<typeof NodeStreamSink>;

  protected get place(): string {
    return "the stream";
  }

  protected open(): Output {
    const stream = this.props.stream as (Writable & { fd?: unknown }) | undefined;
    if (typeof stream?.cork !== "function")
      throw new MediaError("usage", `${this.name} needs a Writable as its stream`);
    const standard = stream.fd === 1 || stream.fd === 2;
    return streamOutput(stream, this.props.end && !standard ? "end" : "keep", this.signal);
  }
}
