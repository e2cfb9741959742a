import type { Caps } from "@sdk/caps";
import {
  type DownstreamEvent,
  defineElement,
  Element,
  eachWhileOk,
  type Flow,
  FlowReturn,
  type HookResult,
  type MediaBuffer,
  type SinkPad,
  type SrcPad,
} from "@sdk/flow";

/** What a slot needs of its parsebin. */
export interface SlotOwner {
  /** Takes what arrives before the slot is open. */
  hold(slot: StreamSlot, item: MediaBuffer | DownstreamEvent): HookResult;
  flush(): void;
  readonly preferredCaps: Caps | undefined;
}

const DESCRIBING = ["stream-start", "caps", "segment", "tag"];

/** The end of one stream inside a parsebin. It learns the stream's final caps while its pad is not yet offered. */
export class StreamSlot extends Element {
  static readonly definition = defineElement({
    name: "stream",
    class: "Generic",
    description: "Holds a stream until parsebin offers it",
    pads: { sink: "ANY", src: "ANY" },
  });
  readonly sinkPad = this.getPad("sink") as SinkPad;
  readonly srcPad = this.getPad("src") as SrcPad;
  /** Whether its caps are final. */
  isReady = false;
  isOpen = false;
  #hasData = false;

  constructor(owner: SlotOwner) {
    super();
    const { sinkPad, srcPad } = this;
    const hold = (item: MediaBuffer | DownstreamEvent): HookResult => {
      this.isReady = this.#hasData = true;
      return owner.hold(this, item);
    };
    sinkPad.handlers.chain = (buffer) => (this.isOpen ? srcPad.push(buffer) : hold(buffer));
    sinkPad.handlers.chainList = (buffers) =>
      this.isOpen ? srcPad.pushList(buffers) : eachWhileOk(buffers, (buffer) => sinkPad.handlers.chain!(buffer));
    sinkPad.handlers.event = (event) => {
      if (this.isOpen) return sinkPad.eventDefault(event);
      if (this.#hasData || event.type === "eos") return hold(event);
      if (DESCRIBING.includes(event.type)) srcPad.storeEvent(event);
      return FlowReturn.Ok;
    };
    sinkPad.handlers.flush = (phase) => {
      owner.flush();
      sinkPad.flushDefault(phase);
    };
    sinkPad.handlers.query = (query) => {
      if (query.type === "batching") return void (query.result = srcPad.peer ? srcPad.peer.query(query) : this.isOpen);
      if (query.type !== "caps") return sinkPad.queryDefault(query);
      const possible = sinkPad.peer?.templateCaps ?? sinkPad.templateCaps;
      query.result = srcPad.peer
        ? srcPad.peerCaps()
        : (owner.preferredCaps?.intersect(possible).union(possible) ?? possible);
    };
  }

  /** Takes on what the demuxer says of the stream, until a parser knows better. */
  describeAs(pad: SrcPad): void {
    for (const event of pad.stickyEvents) if (DESCRIBING.includes(event.type)) this.srcPad.storeEvent(event);
  }

  /** Says that nothing is held for it any more. */
  passThrough(): void {
    this.reportsHeld = true;
  }

  /** Sends on something that was held. */
  release(item: MediaBuffer | DownstreamEvent): Flow {
    return "type" in item ? this.srcPad.pushEvent(item) : this.srcPad.push(item);
  }
}
