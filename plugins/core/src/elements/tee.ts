import {
  defineElement,
  Element,
  type ElementOptions,
  type Flow,
  FlowReturn,
  type MediaBuffer,
  type Props,
  type SinkPad,
  type SrcPad,
} from "@sdk/flow";

/** Sends everything down each of its branches in turn. The buffers are shared, not copied. */
export class Tee extends Element {
  static readonly definition = defineElement({
    name: "tee",
    class: "Generic",
    description: "Sends one stream to several branches",
    pads: { sink: "ANY", "src_%u": { caps: "ANY", direction: "src", presence: "request" } },
    properties: { allowNotLinked: { type: "boolean", default: false, description: "Go on when no branch is linked" } },
  });
  declare readonly props: Props<typeof Tee>;
  readonly sinkPad = this.getPad("sink") as SinkPad;

  constructor(options?: ElementOptions) {
    super(options);
    const { handlers } = this.sinkPad;
    this.sinkPad.proxyCaps = true;
    handlers.chain = (buffer) => {
      this.#share(buffer);
      return this.#toAll((pad) => pad.push(buffer));
    };
    handlers.chainList = (buffers) => {
      for (const buffer of buffers) this.#share(buffer);
      return this.#toAll((pad) => pad.pushList(buffers));
    };
    handlers.event = (event) => this.#toAll((pad) => pad.pushEvent(event), FlowReturn.Ok);
  }

  protected override padRequested(pad: SrcPad | SinkPad): void {
    pad.proxyCaps = true;
    for (const event of this.sinkPad.stickyEvents) (pad as SrcPad).storeEvent(event);
  }

  #share(buffer: MediaBuffer): void {
    if (this.srcPads.length > 1) buffer.writable = false;
  }

  #toAll(
    send: (pad: SrcPad) => Flow,
    soFar: FlowReturn = this.props.allowNotLinked && this.srcPads.every(({ peer }) => !peer)
      ? FlowReturn.Ok
      : FlowReturn.NotLinked,
    pads = this.srcPads,
    from = 0,
  ): Flow {
    let result = soFar;
    for (let index = from; index < pads.length && result > FlowReturn.NotNegotiated; index++) {
      const flow = send(pads[index]!);
      if (typeof flow === "object") {
        return flow.then((late) => this.#toAll(send, combine(result, late), pads, index + 1));
      }
      result = combine(result, flow);
    }
    return this.sinkPad.isFlushing ? FlowReturn.Flushing : result;
  }
}

/** One branch that takes data is enough. One that is being added or removed is flushing, and counts as unlinked. */
function combine(soFar: FlowReturn, flow: FlowReturn): FlowReturn {
  if (flow === FlowReturn.NotLinked || flow === FlowReturn.Flushing) return soFar;
  return flow === FlowReturn.Eos && soFar === FlowReturn.Ok ? soFar : flow;
}
