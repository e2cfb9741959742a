import { Element, type ElementDefinition, type HookResult, type MediaBuffer, type SinkPad } from "@sdk/flow";

/** Hands each buffer to a function. */
export class CallbackSink extends Element {
  static readonly definition: ElementDefinition = {
    name: "reader",
    class: "Sink",
    description: "Hands packets to the application",
    pads: { sink: "ANY" },
  };
  readonly pad: SinkPad = this.sinkPads[0]!;

  constructor(onBuffer: (buffer: MediaBuffer) => HookResult, onCaps?: () => void) {
    super();
    this.pad.handlers.chain = onBuffer;
    this.pad.handlers.event = ({ type }) => {
      if (type === "caps") onCaps?.();
      else if (type === "eos") this.setFinished(true);
    };
  }
}
