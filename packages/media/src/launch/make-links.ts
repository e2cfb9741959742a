import { type Element, MediaError } from "@sdk/flow";
import { didYouMean, mistake } from "./mistakes.js";
import type { Description, End, Link, Node } from "./syntax.js";

/** Makes the links of one description, in the order written, which is the order of a muxer's streams. */
class Linker {
  readonly #text: string;
  readonly #made: ReadonlyMap<Node, Element>;
  readonly #byName: ReadonlyMap<string, Node>;
  readonly #downstream = new Map<Element, Element[]>();
  /** The pad template, such as "audio_%u", that the stream in an element came from. */
  readonly #origins = new Map<Element, string>();

  constructor(text: string, made: ReadonlyMap<Node, Element>) {
    this.#text = text;
    this.#made = made;
    this.#byName = new Map([...made].map(([node, element]) => [element.name, node]));
  }

  link({ from, to, at }: Link): void {
    const [source, srcPads] = this.#resolve(from, "last");
    const [sink, sinkPads] = this.#resolve(to, "first");
    if (srcPads.length > 0 && sinkPads.length > 0 && srcPads.length !== sinkPads.length) {
      throw mistake(this.#text, at, "the two sides of this link name different numbers of pads");
    }
    if (this.#reaches(sink, source)) throw mistake(this.#text, at, `this link makes a loop through ${sink.name}`);
    this.#downstream.set(source, [...(this.#downstream.get(source) ?? []), sink]);
    for (let n = 0; n < Math.max(1, srcPads.length, sinkPads.length); n++) {
      const srcPad = srcPads[n];
      try {
        source.link(sink, { srcPad, sinkPad: sinkPads[n] ?? this.#sinkPadFor(source, srcPad, sink) });
      } catch (thrown) {
        const isMistake = MediaError.is(thrown) && thrown.code === "usage";
        throw isMistake ? mistake(this.#text, at, thrown.message, thrown) : thrown;
      }
    }
  }

  /** In `d.audio_0 ! queue ! mux.` the queue has no caps yet to choose a pad by, but the name `audio_0` tells. */
  #sinkPadFor(source: Element, srcPad: string | undefined, sink: Element): string | undefined {
    const origin = srcPad?.match(/^(video|audio|subtitle)_\d+$/)?.[1]?.concat("_%u") ?? this.#origins.get(source);
    if (origin === undefined) return undefined;
    if (sink.padTemplates.some(({ name, direction }) => name === origin && direction === "sink")) return origin;
    if (sink.sinkPads.length === 1) this.#origins.set(sink, origin);
    return undefined;
  }

  /** Follows a reference to its node, and a bin to its first or last element. */
  #resolve(end: End, side: "first" | "last"): [Element, readonly string[]] {
    const entered = new Set<Node>();
    let { pads } = end;
    let node = this.#nodeAt(end);
    for (let inner = node[side]; inner; inner = node[side]) {
      if (entered.has(node)) throw mistake(this.#text, inner.at, "this bin leads back to itself");
      entered.add(node);
      if (pads.length === 0) pads = inner.pads;
      node = this.#nodeAt(inner);
    }
    return [this.#made.get(node)!, pads];
  }

  #nodeAt({ target, at }: End): Node {
    if (typeof target !== "string") return target;
    const node = this.#byName.get(target);
    if (node) return node;
    const advice = didYouMean(target, this.#byName.keys()) ?? `; give one name=${target}`;
    throw mistake(this.#text, at, `no element is named "${target}"${advice}`);
  }

  #reaches(from: Element, to: Element): boolean {
    const reached = new Set([from]);
    for (const element of reached) for (const next of this.#downstream.get(element) ?? []) reached.add(next);
    return reached.has(to);
  }
}

/** Links the elements that were made for a description. A link from a sometimes pad waits for the pad. */
export function makeLinks({ text, links }: Description, made: ReadonlyMap<Node, Element>): void {
  const linker = new Linker(text, made);
  for (const link of links) linker.link(link);
}
