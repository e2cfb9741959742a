/** What a pad answers when it is given data. The numbers are GStreamer's. */
export const FlowReturn = {
  Ok: 0,
  NotLinked: -1,
  Flushing: -2,
  Eos: -3,
  NotNegotiated: -4,
  Error: -5,
} as const;

/** One of the values of {@link (FlowReturn:variable)}. */
export type FlowReturn = (typeof FlowReturn)[keyof typeof FlowReturn];

/** A FlowReturn, or a promise of one when something downstream must wait. */
export type Flow = FlowReturn | Promise<FlowReturn>;

/** What a hook may return. Nothing means Ok, and a promise holds the stream back until it settles. */
export type HookResult = FlowReturn | void | Promise<FlowReturn | void>;

/** Turns a hook's result into a Flow. */
export function toFlow(result: HookResult): Flow {
  return typeof result === "object" ? result.then((flow) => flow ?? FlowReturn.Ok) : (result ?? FlowReturn.Ok);
}

/** Runs `next` once `result` is known to be Ok, without leaving the current turn unless it must. */
export function whenOk(result: HookResult, next: () => HookResult): Flow {
  if (typeof result === "object") return result.then((flow) => flow || toFlow(next()));
  return result || toFlow(next());
}

/** Runs `step` on each item in order, and stops at the first result that is not Ok. */
export function eachWhileOk<T>(items: readonly T[], step: (item: T) => HookResult, from = 0): Flow {
  for (let index = from; index < items.length; index++) {
    const result = step(items[index] as T);
    if (typeof result === "object") return whenOk(result, () => eachWhileOk(items, step, index + 1));
    if (result) return result;
  }
  return FlowReturn.Ok;
}
