import { Caps } from "@sdk/caps";
import type { PadDirection, PadTemplate } from "./definition.js";
import type { Element } from "./element.js";
import type { DownstreamEvent, FlushPhase, UpstreamEvent } from "./events.js";
import { answerByDefault } from "./pad-defaults.js";
import type { PadProbe } from "./probes.js";
import type { Answer, Query } from "./queries.js";
import { Segment } from "./segment.js";
import { afterFlush, withSticky } from "./sticky-events.js";
import type { StreamInfo, Tags } from "./stream-info.js";
import { abortReason } from "./waiting.js";

/** Who drives a link: the source pad pushes, or the sink pad pulls byte ranges. */
export type PadMode = "push" | "pull";

const parsedTemplates = /* @__PURE__ */ new WeakMap<PadTemplate, Caps>();

/** What source and sink pads share: the state that events leave behind, queries and probes. */
export abstract class Pad {
  abstract readonly direction: PadDirection;
  abstract readonly peer: Pad | undefined;
  abstract readonly handlers: { query?(query: Query): void };
  readonly name: string;
  readonly element: Element;
  readonly template: PadTemplate;
  /** Set when the element does not change caps, so that caps queries look through it. */
  proxyCaps = false;
  /** @internal */
  pulling = false;
  /** @internal */
  probes: readonly PadProbe[] | undefined = undefined;
  /** @internal Set from the start of a flush to its end, and while the element is stopped. */
  flushing = true;
  /** @internal */
  ended = false;

  #sticky: readonly DownstreamEvent[] = [];
  #caps: Caps | undefined;
  #segment = new Segment();
  #controller: AbortController | undefined;

  /** @internal */
  constructor(element: Element, template: PadTemplate, name: string) {
    this.element = element;
    this.template = template;
    this.name = name;
  }

  /** The element's and the pad's name, as launch text has them: `demux.video_0`. */
  get path(): string {
    return `${this.element.name}.${this.name}`;
  }

  get mode(): PadMode {
    return this.pulling ? "pull" : "push";
  }

  /** Whether data is refused, because of a flush or because the element is not running. */
  get isFlushing(): boolean {
    return this.flushing;
  }

  /** Whether the stream on this pad has ended. */
  get isEos(): boolean {
    return this.ended;
  }

  /** Aborts when a flush starts or the element stops. Pass it to whatever streaming code waits for. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.flushing) this.#controller.abort(abortReason());
    return this.#controller.signal;
  }

  /** Everything that the template allows. */
  get templateCaps(): Caps {
    let caps = parsedTemplates.get(this.template);
    if (!caps) parsedTemplates.set(this.template, (caps = Caps.parse(this.template.caps)));
    return caps;
  }

  /** The sticky events that have passed, in the order that a new peer must see them. */
  get stickyEvents(): readonly DownstreamEvent[] {
    return this.#sticky;
  }

  /** The negotiated caps. */
  get caps(): Caps | undefined {
    return this.#caps;
  }

  get stream(): StreamInfo | undefined {
    return this.#sticky.find((event) => event.type === "stream-start")?.stream;
  }

  get tags(): Tags | undefined {
    return this.#sticky.find((event) => event.type === "tag")?.tags;
  }

  /** The current segment. Before the first, it is all of time from zero. */
  get segment(): Segment {
    return this.#segment;
  }

  /** Asks this pad, and returns the answer if there is one. */
  query<Q extends Query>(query: Q): Answer<Q> {
    for (const probe of this.probes ?? []) probe.query?.(query);
    if (query.result === undefined) {
      if (this.handlers.query) this.handlers.query(query);
      else this.queryDefault(query);
    }
    return query.result as Answer<Q>;
  }

  /** Answers as a pad with no handler does: caps from the template, and the rest from the element's other side. */
  queryDefault(query: Query): void {
    answerByDefault(this, query);
  }

  /** The caps that this pad can handle now, best first. */
  queryCaps(): Caps {
    return this.query({ type: "caps" }) ?? this.templateCaps;
  }

  /** The caps that the peer can handle now, best first. With no peer, anything. */
  peerCaps(): Caps {
    return this.peer?.queryCaps() ?? Caps.any();
  }

  /** Adds a probe, and returns the function that removes it. */
  addProbe(probe: PadProbe): () => void {
    this.probes = [...(this.probes ?? []), probe];
    if (probe.buffer) this.element.lifecycle.exposed = true;
    return () => {
      const rest = this.probes?.filter((other) => other !== probe);
      this.probes = rest?.length ? rest : undefined;
    };
  }

  /** @internal */
  dropsEvent(event: DownstreamEvent | UpstreamEvent): boolean {
    return this.probes?.some((probe) => probe.event?.(event) === "drop") ?? false;
  }

  /** @internal */
  remember(event: DownstreamEvent): void {
    this.#sticky = withSticky(this.#sticky, event);
    if (event.type === "caps") this.#caps = event.caps;
    else if (event.type === "segment") this.#segment = event.segment;
    else if (event.type === "eos") this.ended = true;
  }

  /** @internal */
  applyFlush(phase: FlushPhase): void {
    if (phase === "start") {
      this.flushing = true;
      this.#controller?.abort(abortReason());
      return;
    }
    if (this.flushing) this.#controller = undefined;
    this.flushing = !this.element.lifecycle.active;
    this.ended = false;
    this.#sticky = afterFlush(this.#sticky);
    this.#segment = new Segment();
  }

  /** @internal Forgets the last run. */
  reset(): void {
    this.pulling = false;
    this.#sticky = [];
    this.#caps = undefined;
    this.applyFlush("stop");
  }
}
