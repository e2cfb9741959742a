import { BaseSink, BaseSrc } from "@sdk/base-elements";
import { Caps } from "@sdk/caps";
import {
  defineElement,
  type Element,
  MediaBuffer,
  Pipeline,
  type PipelineOptions,
  type Props,
  type Segment,
} from "@sdk/flow";

export const MS = 1_000_000;
export const turn = () => new Promise((resolve) => setImmediate(resolve));

/** `frames` buffers of 10 ms, each holding its own number. */
export class Frames extends BaseSrc {
  static readonly definition = defineElement({
    name: "frames",
    class: "Source",
    description: "Counts",
    pads: { src: "ANY" },
    properties: {
      frames: { type: "integer", default: 3, description: "How many" },
      caps: { type: "caps", description: "The formats" },
    },
  });
  declare readonly props: Props<typeof Frames>;
  override format = "time" as const;
  next = 0;

  override start() {
    this.next = 0;
  }
  override getCaps() {
    return this.props.caps ?? Caps.any();
  }
  override isSeekable() {
    return true;
  }
  override getSize() {
    return this.props.frames * 10 * MS;
  }
  override doSeek({ start }: Segment) {
    this.next = Math.floor(start / (10 * MS));
  }
  override create(): ReturnType<BaseSrc["create"]> {
    if (this.next >= this.props.frames) return undefined;
    const pts = this.next * 10 * MS;
    return new MediaBuffer(Uint8Array.of(this.next++), { pts, duration: 10 * MS, writable: true });
  }
}

/** Keeps what it renders, and when. */
export class Recorder extends BaseSink {
  static readonly definition = defineElement({
    name: "recorder",
    class: "Sink",
    description: "Records",
    pads: { sink: "ANY" },
    properties: {
      caps: { type: "caps", description: "The formats" },
      sync: { type: "boolean", default: false, description: "Follow the clock" },
    },
  });
  declare readonly props: Props<typeof Recorder>;
  buffers: MediaBuffer[] = [];
  prerolled: MediaBuffer[] = [];
  times: number[] = [];

  get values() {
    return this.buffers.flatMap(({ data }) => [...data]);
  }
  override getCaps() {
    return this.props.caps ?? Caps.any();
  }
  override preroll(buffer: MediaBuffer) {
    this.prerolled.push(buffer);
  }
  override render(buffer: MediaBuffer): ReturnType<BaseSink["render"]> {
    this.buffers.push(buffer);
    this.times.push(this.clock!.now() / MS);
  }
}

/** A pipeline of elements that are linked in a row. */
export function chain(elements: Element[], options?: PipelineOptions) {
  const pipeline = new Pipeline(options);
  elements.map((element) => pipeline.add(element)).reduce((from, to) => from.link(to));
  return pipeline;
}
