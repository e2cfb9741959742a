import type { Pad } from "./pad.js";
import type { Latency, Query } from "./queries.js";

function combineLatency(answers: readonly (Latency | undefined)[]): Latency {
  const live = answers.filter((answer) => answer?.live) as Latency[];
  const max = Math.min(...live.map((answer) => answer.max ?? Infinity));
  return {
    live: live.length > 0,
    min: Math.max(0, ...live.map((answer) => answer.min)),
    max: max === Infinity ? undefined : max,
  };
}

/** Answers a query for a pad whose element does not. */
export function answerByDefault(pad: Pad, query: Query): void {
  const across: readonly Pad[] = pad.direction === "src" ? pad.element.sinkPads : pad.element.srcPads;
  const peers = across.flatMap(({ peer }) => (peer ? [peer] : []));
  switch (query.type) {
    case "caps":
      query.result = pad.proxyCaps
        ? peers.reduce((caps, peer) => peer.queryCaps().intersect(caps), pad.templateCaps)
        : pad.templateCaps;
      return;
    case "accept-caps":
      query.result = query.caps.isSubsetOf(pad.templateCaps);
      return;
    case "latency":
      query.result = combineLatency(peers.map((peer) => peer.query({ type: "latency" })));
      return;
    case "rewrite":
      // Byte offsets mean the same downstream only if the element leaves the data as it is.
      query.result = pad.proxyCaps && peers.length > 0 && peers.every((peer) => peer.query({ ...query }));
      return;
    case "allocation":
      if (pad.proxyCaps && peers.length === 1) peers[0]?.query(query);
      return;
    case "batching":
      return;
    default:
      for (const peer of peers) if (peer.query(query) !== undefined) return;
  }
}
