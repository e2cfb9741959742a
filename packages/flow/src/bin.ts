import type { ElementDefinition } from "./definition.js";
import { Element } from "./element.js";
import { MediaError } from "./errors.js";
import type { Host } from "./host.js";
import type { SinkPad } from "./sink-pad.js";
import type { SrcPad } from "./src-pad.js";

const withDescendants = (element: Element): Element[] => [
  element,
  ...((element as { descendants?: Element[] }).descendants ?? []),
];

/** A group of elements that acts as one. */
export class Bin extends Element {
  static readonly definition: ElementDefinition = {
    name: "bin",
    class: "Generic/Bin",
    description: "Groups elements",
    pads: {},
  };
  #children: readonly Element[] = [];

  get children(): readonly Element[] {
    return this.#children;
  }

  /** The children, and their children in turn. */
  get descendants(): Element[] {
    return this.#children.flatMap(withDescendants);
  }

  override get isSink(): boolean {
    return false;
  }

  /** Adds an element and returns it. In a pipeline that already runs, link it and then call `startAdded`. */
  add<T extends Element>(element: T): T {
    if (element.parent) throw new MediaError("usage", `${element.name} is already in ${element.parent.name}`);
    const taken = (name: string): boolean => this.#children.some((child) => child.name === name);
    if (element.named && taken(element.name)) {
      throw new MediaError("usage", `${this.name} already has an element named "${element.name}"`);
    }
    for (let n = 0; !element.named; n++) {
      element.name = `${element.definition.name}${n}`;
      element.named = !taken(element.name);
    }
    this.#children = [...this.#children, element];
    element.container = this;
    this.#adopt(element, this.lifecycle.host);
    return element;
  }

  /** Brings elements that were added to a running pipeline up to its state. */
  async startAdded(): Promise<void> {
    const { host } = this.lifecycle;
    if (!host?.streaming) return;
    // Opening counts as a task: the graph is not stalled while it waits.
    const done = host.scheduler.addTask();
    const added = this.descendants.filter(({ lifecycle }) => !lifecycle.active);
    for (const { lifecycle } of added) if (host.streaming) await lifecycle.start();
    for (const { lifecycle } of added) lifecycle.activate();
    if (host.state === "playing") for (const { lifecycle } of added) if (lifecycle.active) lifecycle.enter("playing");
    done();
  }

  /** Unlinks, stops and removes a child. */
  async remove(element: Element): Promise<void> {
    if (element.parent !== this) throw new MediaError("usage", `${element.name} is not in ${this.name}`);
    this.#children = this.#children.filter((child) => child !== element);
    element.container = undefined;
    for (const pad of element.pads) (pad.direction === "src" ? pad : pad.peer)?.unlink();
    const lifecycles = withDescendants(element).map(({ lifecycle }) => lifecycle);
    for (const lifecycle of lifecycles) lifecycle.interrupt();
    await Promise.all(lifecycles.map((lifecycle) => lifecycle.join()));
    for (const lifecycle of lifecycles) {
      await lifecycle.stop();
      lifecycle.enter("null");
    }
    this.#adopt(element, undefined);
    this.lifecycle.host?.changed();
  }

  /** Finds a descendant by name. */
  getByName(name: string): Element | undefined {
    return this.descendants.find((element) => element.name === name);
  }

  /** Offers a child's pad as the bin's own. It is the same pad, so it costs nothing for each buffer. */
  addGhostPad(name: string, pad: SrcPad | SinkPad): void {
    this.padSet.add(this, name, pad);
  }

  #adopt(element: Element, host: Host | undefined): void {
    for (const { lifecycle } of withDescendants(element)) lifecycle.host = host;
  }
}
