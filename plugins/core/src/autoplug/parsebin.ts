import type { Caps } from "@sdk/caps";
import {
  Bin,
  type DownstreamEvent,
  defineElement,
  type Element,
  type ElementOptions,
  FlowReturn,
  type HookResult,
  type MediaBuffer,
  MediaError,
  type Props,
  type SinkPad,
  type SrcPad,
} from "@sdk/flow";
import { VecDeque } from "@sdk/queue";
import { Registry } from "@sdk/registry";
import { type SlotOwner, StreamSlot } from "./stream-slot.js";
import { Typefind } from "./typefind.js";

/**
 * Identifies its input, and plugs the demuxer and the parsers that it needs, by caps and rank.
 * Its pads appear together, when each has its final caps, and "no-more-pads" follows before any data.
 */
export class Parsebin extends Bin {
  static override readonly definition = defineElement({
    name: "parsebin",
    class: "Generic/Bin",
    description: "Splits any file into parsed streams",
    pads: {
      sink: { direction: "sink", presence: "sometimes", caps: "ANY" },
      "src_%u": { direction: "src", presence: "sometimes", caps: "ANY" },
    },
    properties: {
      caps: { type: "caps", description: "The forms that parsers should prefer to give" },
      start: { type: "integer", min: 0, description: "Start at the key frame at or before this time, in nanoseconds" },
      stop: { type: "integer", min: 0, description: "Stop at the key frame at or after this time, in nanoseconds" },
    },
  });
  declare readonly props: Props<typeof Parsebin>;
  readonly #typefind = this.add(new Typefind());
  readonly #held = new VecDeque<readonly [StreamSlot, MediaBuffer | DownstreamEvent]>();
  #heldBytes = 0;
  #slots: StreamSlot[] = [];
  /** The pads that the reader's streams were linked to. */
  #entrances: SinkPad[] = [];

  constructor(options?: ElementOptions) {
    super(options);
    this.addGhostPad("sink", this.#typefind.sinkPads[0]!);
    this.#typefind.on("have-type", async (found) => {
      await this.emit("have-type", found);
      await this.#plugReader(found.caps, found.mime);
    });
  }

  protected override start(): void {
    this.setAwaitingPreroll(true);
  }

  protected override async stop(): Promise<void> {
    for (const pad of this.srcPads) this.removePad(pad);
    for (const child of this.children) if (child !== this.#typefind) await this.remove(child);
    this.#slots = [];
    this.#entrances = [];
    this.#dropHeld();
  }

  async #plugReader(caps: Caps, mime: string): Promise<void> {
    const registry = Registry.of(this);
    const [best] = ["Demuxer", "Parser"]
      .flatMap((kind) => registry.findElements({ class: kind, accepts: caps }))
      .sort((a, b) => b.rank - a.rank);
    if (!best) {
      const type = mime === caps.name ? mime : `${caps.name} (${mime})`;
      throw new MediaError("missing-plugin", `the input is ${type}, and no plugin reads that type`, {
        element: this.name,
      });
    }
    const reader = await this.#make(best.name);
    if (!reader) return;
    this.#typefind.link(reader);
    reader.on("no-more-pads", () => this.#plugStreams(reader));
    const { start, stop } = this.props;
    if (start !== undefined || stop !== undefined) {
      const sent = reader.sendEvent({ type: "seek", start: start ?? 0, stop, keyUnit: true });
      if (!sent) throw new MediaError("unsupported", `${best.name} cannot seek`);
    }
    await this.startAdded();
  }

  async #plugStreams(reader: Element): Promise<void> {
    const owner: SlotOwner = {
      hold: (slot, item) => this.#hold(slot, item),
      flush: () => this.#dropHeld(),
      preferredCaps: this.props.caps,
    };
    const plugged: [StreamSlot, SrcPad][] = [];
    for (const pad of reader.srcPads.filter(({ peer }) => !peer)) {
      // After a flush of its input, a demuxer replaces its pads. Their streams go on through the same outputs.
      const vacant = this.#entrances.find(({ peer, caps }) => !peer && caps?.name === pad.caps?.name);
      if (vacant) {
        pad.link(vacant);
        continue;
      }
      const [best] = pad.stream?.needsParser
        ? Registry.of(this).findElements({ class: "Parser", accepts: pad.caps })
        : [];
      const parser = best && (await this.#make(best.name));
      if (this.signal.aborted) return;
      const slot = this.add(new StreamSlot(owner));
      pad.link((parser ?? slot).sinkPads[0]!);
      this.#entrances.push(pad.peer!);
      parser?.link(slot);
      slot.isReady = !parser;
      this.#slots.push(slot);
      plugged.push([slot, pad]);
    }
    await this.startAdded();
    for (const [slot, pad] of plugged) slot.describeAs(pad);
    if (this.#slots.every(({ isReady }) => isReady)) await this.#open();
  }

  /** Makes and adds an element, unless the run has ended while its module loaded. */
  async #make(name: string): Promise<Element | undefined> {
    const { signal } = this;
    const element = await Registry.of(this).make(name);
    return signal.aborted ? undefined : this.add(element);
  }

  #hold(slot: StreamSlot, item: MediaBuffer | DownstreamEvent): HookResult {
    this.#held.pushTail([slot, item]);
    this.#heldBytes += "type" in item ? 0 : item.size;
    const { maxQueuedBytes, maxQueuedBuffers } = this.limits;
    // A stream in which no packet has turned up by now is offered as the demuxer describes it.
    const full = this.#heldBytes > maxQueuedBytes || this.#held.length > maxQueuedBuffers;
    return full || this.#slots.every(({ isReady }) => isReady) ? this.#open() : FlowReturn.Ok;
  }

  async #open(): Promise<FlowReturn> {
    for (const [index, slot] of this.#slots.entries()) {
      if (slot.isOpen || this.signal.aborted) continue;
      slot.isOpen = slot.isReady = true;
      this.addGhostPad(`src_${index}`, slot.srcPad);
      await this.emit("pad-added", slot.srcPad);
    }
    if (!this.signal.aborted) await this.emit("no-more-pads", undefined);
    this.setAwaitingPreroll(false);
    for (let next = this.#held.popHead(); next; next = this.#held.popHead()) {
      const flow = await next[0].release(next[1]);
      if (flow === FlowReturn.Flushing || flow <= FlowReturn.NotNegotiated) return flow;
    }
    this.#heldBytes = 0;
    for (const slot of this.#slots) if (slot.isOpen) slot.passThrough();
    return FlowReturn.Ok;
  }

  #dropHeld(): void {
    this.#held.clear();
    this.#heldBytes = 0;
  }
}
