import { BaseTransform } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import { type DownstreamEvent, defineElement, type HookResult, type PadDirection, type Props } from "@sdk/flow";

/** Narrows the formats that two elements may agree on. Fixed caps also label a stream that has none. */
export class CapsFilter extends BaseTransform {
  static readonly definition = defineElement({
    name: "capsfilter",
    class: "Generic",
    description: "Limits the formats on a link",
    pads: { sink: "ANY", src: "ANY" },
    properties: { caps: { type: "caps", default: "ANY", description: "The formats to allow, best first" } },
  });
  declare readonly props: Props<typeof CapsFilter>;
  protected override preferPassthrough = false;

  protected override transformCaps(_direction: PadDirection, caps: Caps): Caps {
    return this.props.caps.intersect(caps);
  }

  protected override acceptCaps(_direction: PadDirection, caps: Caps): boolean {
    return caps.canIntersect(this.props.caps);
  }

  protected override propertyChanged(): void {
    this.reconfigureSink();
  }

  protected override sinkEvent(event: DownstreamEvent): HookResult {
    const { caps } = this.props;
    if (event.type === "segment" && !this.sinkPad.caps && caps.isFixed) this.updateSrcCaps(caps);
    return super.sinkEvent(event);
  }
}
