import type { DownstreamEvent } from "./events.js";

const ORDER = ["stream-start", "caps", "segment", "tag", "custom", "eos"];

const sameKind = (a: DownstreamEvent, b: DownstreamEvent): boolean =>
  a.type === b.type && (a.type !== "custom" || a.name === (b as typeof a).name);

export function isSticky(event: DownstreamEvent): boolean {
  return event.type === "custom" ? event.sticky === true : ORDER.includes(event.type);
}

/** The list with `event` in place of the last of its kind, in the order that a new peer must see. */
export function withSticky(events: readonly DownstreamEvent[], event: DownstreamEvent): DownstreamEvent[] {
  const others = events.filter((other) => !sameKind(other, event));
  return [...others, event].sort((a, b) => ORDER.indexOf(a.type) - ORDER.indexOf(b.type));
}

/** The events that outlive a flush. */
export function afterFlush(events: readonly DownstreamEvent[]): DownstreamEvent[] {
  return events.filter(({ type }) => type !== "segment" && type !== "eos");
}
