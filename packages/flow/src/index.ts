export { Bin } from "./bin.js";
export { BlockRecycler, type ReportBytes } from "./block-recycler.js";
export { type BufferFields, BufferFlags, type BufferMeta, MediaBuffer } from "./buffer.js";
export { BufferPool } from "./buffer-pool.js";
export type { Bus, Message } from "./bus.js";
export { type Clock, SystemClock } from "./clock.js";
export type { Configurable, ElementOptions } from "./configurable.js";
export {
  type Defined,
  defineElement,
  describeElement,
  type ElementDefinition,
  type ElementDescription,
  type PadDirection,
  type PadPresence,
  type PadSpec,
  type PadTemplate,
} from "./definition.js";
export { Element, type ElementClass, type ElementSignals } from "./element.js";
export { type ErrorCode, MediaError, type MediaErrorOptions, type Warning } from "./errors.js";
export type {
  CustomPadEvent,
  DownstreamEvent,
  FlushPhase,
  QosEvent,
  RewriteEvent,
  SeekEvent,
  SeekOptions,
  UpstreamEvent,
} from "./events.js";
export { FlowCombiner, type FlowPad } from "./flow-combiner.js";
export { eachWhileOk, type Flow, FlowReturn, type HookResult, toFlow, whenOk } from "./flow-return.js";
export type { State } from "./lifecycle.js";
export { defaultLimits, type Limits } from "./limits.js";
export type { LinkOptions } from "./linking.js";
export type { Pad, PadMode } from "./pad.js";
export { Pipeline, type PipelineOptions } from "./pipeline.js";
export type { PadProbe } from "./probes.js";
export type { PropertySpec, PropertySpecs, PropertyValue, PropertyValues, Props } from "./properties.js";
export type { Allocation, Answer, Latency, Query } from "./queries.js";
export type { Blockage } from "./scheduler.js";
export { type Format, Segment, type SegmentFields } from "./segment.js";
export type { SinkPad, SinkPadHandlers } from "./sink-pad.js";
export type { SrcPad, SrcPadHandlers } from "./src-pad.js";
export type { StreamInfo, StreamType, TagImage, Tags } from "./stream-info.js";
export { TestClock } from "./test-clock.js";
export { MILLISECOND, rescale, SECOND } from "./time.js";
export { abortable, Wakeup } from "./waiting.js";
