import { BaseSink, BaseSrc, type BufferTimes } from "@sdk/base-elements";
import { defineElement, FlowReturn, type HookResult, MediaBuffer, type Props, rescale, SECOND } from "@sdk/flow";

import { summarise } from "../buffer-summary.js";

const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** Makes empty or patterned buffers, for tests and benchmarks. */
export class FakeSrc extends BaseSrc {
  static readonly definition = defineElement({
    name: "fakesrc",
    class: "Source",
    description: "Makes empty or patterned buffers",
    pads: { src: "ANY" },
    properties: {
      sizetype: {
        type: "enum",
        values: ["empty", "fixed", "random"],
        first: 1,
        default: "empty",
        description: "How large buffers are",
      },
      sizemin: { type: "integer", default: 0, min: 0, max: 1_073_741_824, description: "The least random size" },
      sizemax: {
        type: "integer",
        default: 4096,
        min: 0,
        max: 1_073_741_824,
        description: "The fixed or greatest size",
      },
      filltype: {
        type: "enum",
        values: ["nothing", "zero", "random", "pattern", "pattern-span"],
        first: 1,
        default: "nothing",
        description: "What buffers hold. A pattern counts up from 0, in each buffer or across them",
      },
      datarate: { type: "integer", default: 0, min: 0, description: "Bytes per second for timestamps, or 0 for none" },
      format: {
        type: "enum",
        values: ["bytes", "time"],
        first: 2,
        default: "bytes",
        description: "The segment's unit",
      },
      isLive: { type: "boolean", default: false, description: "Make buffers only while playing" },
      sync: { type: "boolean", default: false, description: "Push each buffer when the clock reaches its time" },
      silent: { type: "boolean", default: true, description: "Unless set, post a message for each buffer" },
    },
  });
  declare readonly props: Props<typeof FakeSrc>;

  protected override start(): void {
    this.format = this.props.format;
    this.live = this.props.isLive;
  }

  protected override getTimes({ pts }: MediaBuffer): BufferTimes | undefined {
    return this.props.sync && pts !== undefined ? { start: pts } : undefined;
  }

  protected override create(offset: number): MediaBuffer {
    const { sizetype, sizemin, sizemax, filltype, datarate } = this.props;
    let size = sizetype === "fixed" ? sizemax : 0;
    if (sizetype === "random") size = sizemin + Math.floor(Math.random() * Math.max(0, sizemax - sizemin));
    const data = size > 0 ? new Uint8Array(size) : NOTHING;
    if (filltype !== "nothing" && filltype !== "zero") {
      const from = filltype === "pattern" ? 0 : offset;
      for (let i = 0; i < size; i++) data[i] = filltype === "random" ? Math.random() * 256 : from + i;
    }
    const buffer = new MediaBuffer(data);
    buffer.writable = true;
    if (datarate > 0) {
      buffer.pts = buffer.dts = rescale(offset, SECOND, datarate);
      buffer.duration = rescale(offset + size, SECOND, datarate) - buffer.pts;
    }
    if (!this.props.silent) this.post("buffer", summarise(buffer));
    return buffer;
  }
}

/** Takes anything and does nothing with it. */
export class FakeSink extends BaseSink {
  static readonly definition = defineElement({
    name: "fakesink",
    class: "Sink",
    description: "Discards everything",
    pads: { sink: "ANY" },
    properties: {
      sync: { type: "boolean", default: false, description: "Take each buffer when the clock reaches its time" },
      numBuffers: { type: "integer", default: -1, min: -1, description: "Buffers to take before EOS, or -1 for all" },
      canActivatePull: { type: "boolean", default: false, description: "Pull, if upstream can serve ranges" },
      dropOutOfSegment: { type: "boolean", default: true, description: "Drop buffers that are outside the segment" },
      silent: { type: "boolean", default: true, description: "Unless set, post a message for each buffer" },
    },
  });
  declare readonly props: Props<typeof FakeSink>;
  #taken = 0;

  protected override start(): void {
    this.#taken = 0;
    this.preferPull = this.props.canActivatePull;
    this.dropOutOfSegment = this.props.dropOutOfSegment;
  }

  protected override render(buffer: MediaBuffer): HookResult {
    const { numBuffers, silent } = this.props;
    if (!silent) this.post("buffer", summarise(buffer));
    return numBuffers >= 0 && ++this.#taken >= numBuffers ? FlowReturn.Eos : FlowReturn.Ok;
  }
}
