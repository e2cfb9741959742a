import { type CollectData, CollectPads, clipRunningTime } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import {
  BufferFlags,
  defineElement,
  Element,
  FlowReturn,
  type HookResult,
  MediaBuffer,
  MediaError,
  type Query,
  rescale,
  SECOND,
  Segment,
  type SinkPad,
  type SrcPad,
} from "@sdk/flow";
import { ALL_FORMATS, type AudioFormat, audioFormat, frameTimes, rawAudio } from "../audio-format.js";
import { readSamples, writeSamples } from "../samples.js";

const CAPS = rawAudio(ALL_FORMATS);
/** A timestamp this near to where a stream has come to is taken for jitter, not for a gap. */
const ALIGNMENT_NS = 40_000_000;
const MAX_FRAMES = 16_384;

/** Adds streams of one format together by their running times, clipping where the sum is too loud. */
export class AudioMixer extends Element {
  static readonly definition = defineElement({
    name: "audiomixer",
    class: "Generic/Audio",
    description: "Mixes several streams of raw audio into one",
    pads: { src: CAPS, "sink_%u": { direction: "sink", presence: "request", caps: CAPS } },
  });
  readonly #src = this.getPad("src") as SrcPad;
  readonly #collect: CollectPads = new CollectPads(this, {
    clip: clipRunningTime,
    event: (_, event) => (event.type === "caps" ? this.#setCaps(event.caps) : FlowReturn.Ok),
    query: (data, query) => this.#query(data, query),
    collected: () => this.#mix(),
    flush: () => this.#rewind(),
  });
  #format: AudioFormat | undefined;
  /** The next frame of the output. */
  #frame = 0;
  /** The frame at which each pad's next sample belongs. */
  #positions = new WeakMap<CollectData, number>();
  #needsSegment = true;

  protected override start(): void {
    this.#collect.reset();
    this.#format = undefined;
    this.#rewind();
  }

  protected override padRequested(pad: SrcPad | SinkPad): void {
    this.#collect.addPad(pad as SinkPad);
  }

  protected override padReleased(pad: SrcPad | SinkPad): void {
    this.#collect.removePad(pad as SinkPad);
  }

  #rewind(): void {
    this.#frame = 0;
    this.#positions = new WeakMap();
    this.#needsSegment = true;
  }

  /** The first stream to negotiate sets the format for the rest. */
  #query({ pad }: CollectData, query: Query): void {
    const allowed = (): Caps => this.#src.caps ?? this.#src.peerCaps().intersect(pad.templateCaps);
    if (query.type === "caps") query.result = allowed();
    else if (query.type === "accept-caps")
      query.result = query.caps.isSubsetOf(pad.templateCaps) && query.caps.canIntersect(allowed());
    else pad.queryDefault(query);
  }

  #setCaps(caps: Caps): HookResult {
    if (this.#format) return FlowReturn.Ok;
    this.#format = audioFormat(caps);
    this.#src.storeEvent({ type: "stream-start", stream: { type: "audio" } });
    return this.#src.pushEvent({ type: "caps", caps });
  }

  /** Places a pad's first buffer, and drops the part of it that is already past. Returns the frame that it starts at. */
  #place(data: CollectData, { rate, frameSize }: AudioFormat): number {
    const { pts } = data.peek()!;
    let frame = this.#positions.get(data);
    if (data.position === 0 && pts !== undefined) {
      const stamped = rescale(pts, rate, SECOND);
      if (frame === undefined || Math.abs(stamped - frame) > rescale(ALIGNMENT_NS, rate, SECOND)) frame = stamped;
    }
    frame ??= this.#frame;
    this.#positions.set(data, frame);
    if (data.available < frameSize) data.pop();
    else if (frame < this.#frame)
      this.#positions.set(data, frame + data.flush((this.#frame - frame) * frameSize) / frameSize);
    else return frame;
    return -1;
  }

  #mix(): HookResult {
    const format = this.#format;
    if (!format) throw new MediaError("not-negotiated", `${this.name} was given data before caps`);
    const inputs = this.#collect.pads
      .filter((data) => data.peek())
      .map((data) => ({ data, frame: this.#place(data, format) }));
    // Something was dropped, so a pad may be starved again.
    if (inputs.some(({ frame }) => frame < 0)) return FlowReturn.Ok;
    const reach = inputs.map(({ data, frame }) => frame - this.#frame || Math.floor(data.available / format.frameSize));
    const count = Math.min(MAX_FRAMES, ...reach);
    const due = inputs.filter(({ frame }) => frame === this.#frame);
    const sum = new Float64Array(count * format.channels);
    for (const { data } of due) {
      const samples = readSamples(data.take(count * format.frameSize)!.data, format);
      for (let n = 0; n < sum.length; n++) sum[n]! += samples[n]!;
      this.#positions.set(data, this.#frame + count);
    }
    if (this.#needsSegment)
      this.#src.storeEvent({ type: "segment", segment: new Segment({ time: inputs[0]!.data.segment.time }) });
    this.#needsSegment = false;
    const flags = due.length === 0 ? BufferFlags.Gap : 0;
    const output = new MediaBuffer(writeSamples(sum, format), {
      ...frameTimes(format, this.#frame, count),
      flags,
      writable: true,
    });
    this.#frame += count;
    // CollectPads calls again after a promise, but not after a synchronous call that took nothing from the pads.
    return due.length > 0 ? this.#src.push(output) : this.#pushSilence(output);
  }

  async #pushSilence(silence: MediaBuffer): Promise<FlowReturn> {
    const flow = await this.#src.push(silence);
    await this.pace();
    return flow;
  }
}
