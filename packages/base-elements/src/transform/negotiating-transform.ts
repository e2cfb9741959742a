import type { Caps } from "@sdk/caps";
import { type Flow, FlowReturn, type PadDirection, type Query, toFlow, whenOk } from "@sdk/flow";
import { commonCaps, requireFixed } from "../negotiation.js";
import { TransformHooks } from "./transform-hooks.js";

/** The part of a transform that agrees on caps and allocation with both sides. Extend `BaseTransform`. */
export abstract class NegotiatingTransform extends TransformHooks {
  #input: Caps | undefined;
  #output: Caps | undefined;

  /** Whether buffers leave as they came. */
  abstract get isPassthrough(): boolean;

  /** The format of the input, once it is negotiated. */
  protected get inputCaps(): Caps | undefined {
    return this.#input;
  }

  /** The format of the output, once it is negotiated. */
  protected get outputCaps(): Caps | undefined {
    return this.#output;
  }

  /** Asks upstream to negotiate again, after a change to what this element takes. */
  protected reconfigureSink(): void {
    this.sinkPad.pushEvent({ type: "reconfigure" });
  }

  /** Negotiates with downstream again before the next buffer, after a change to what this element makes. */
  protected reconfigureSrc(): void {
    this.srcPad.needsReconfigure = true;
  }

  /** Changes the output's format without negotiating. The caps go ahead of the next buffer. */
  protected updateSrcCaps(caps: Caps): void {
    this.#output = caps;
    if (!this.srcPad.caps?.equals(caps)) this.srcPad.storeEvent({ type: "caps", caps });
  }

  /** Answers a query on the pad of `direction`. An override passes on to `super` those that it does not know. */
  protected padQuery(direction: PadDirection, query: Query): void {
    const [pad, other] = direction === "sink" ? [this.sinkPad, this.srcPad] : [this.srcPad, this.sinkPad];
    if (query.type === "caps") {
      const across = other.peerCaps().intersect(other.templateCaps);
      const possible = this.transformCaps(other.direction, across).intersect(pad.templateCaps);
      query.result = this.preferPassthrough ? across.intersect(possible).union(possible) : possible;
    } else if (query.type === "accept-caps") query.result = this.acceptCaps(direction, query.caps);
    else if (query.type === "rewrite") query.result = this.isPassthrough && (other.peer?.query({ ...query }) ?? false);
    else if (query.type === "allocation") {
      const caps = this.isPassthrough ? query.caps : (this.#output ?? query.caps);
      query.result = this.proposeAllocation(other.peer?.query({ type: "allocation", caps }) ?? {}, this.isPassthrough);
    } else pad.queryDefault(query);
  }

  /** Chooses the output's format for the sink pad's caps, and tells the subclass and downstream if it is new. */
  protected negotiate(): Flow {
    const input = this.sinkPad.caps;
    this.srcPad.needsReconfigure = false;
    if (!input) return FlowReturn.Ok;
    const output = this.#chooseOutput(input);
    const known = this.#input?.equals(input) && this.#output?.equals(output);
    this.#input = input;
    this.#output = output;
    if (!known && this.passthroughOnSameCaps) this.passthrough = input.equals(output);
    return whenOk(known ? FlowReturn.Ok : toFlow(this.setCaps(input, output)), () => {
      const caps = this.#output ?? output;
      const sent = this.srcPad.caps?.equals(caps) ? FlowReturn.Ok : this.srcPad.pushEvent({ type: "caps", caps });
      return whenOk(sent, () => {
        if (this.isPassthrough) return;
        this.allocation = this.decideAllocation(this.srcPad.peer?.query({ type: "allocation", caps }) ?? {});
      });
    });
  }

  protected override activate(): void {
    this.#input = this.#output = undefined;
    this.allocation = {};
  }

  #chooseOutput(input: Caps): Caps {
    const { srcPad } = this;
    const possible = this.transformCaps("sink", input).intersect(srcPad.templateCaps);
    // Fixed caps go as they are: an intersection would add the fields that downstream asks for.
    if (possible.isFixed) return possible;
    const candidates = commonCaps(srcPad, possible);
    if (this.preferPassthrough && input.isSubsetOf(candidates)) return input;
    return requireFixed(srcPad, this.fixateCaps(input, candidates));
  }
}
