import type { PadTemplate } from "./definition.js";
import type { Element } from "./element.js";
import { MediaError } from "./errors.js";
import { SinkPad } from "./sink-pad.js";
import { SrcPad } from "./src-pad.js";

/** Whether `name` is the template's name, or that name with a number for its `%u`. */
export function fitsTemplate(template: PadTemplate, name: string): boolean {
  return template.name === name || template.name === name.replace(/\d+$/, "%u");
}

/** The pads of one element, by name and by direction. The lists are replaced, never changed, so loops are safe. */
export class PadSet {
  all: readonly (SrcPad | SinkPad)[] = [];
  src: readonly SrcPad[] = [];
  sink: readonly SinkPad[] = [];
  readonly byName = new Map<string, SrcPad | SinkPad>();

  /** Makes a pad from the template that `name` fits. A `%u` becomes the lowest free number. */
  create(element: Element, name: string): SrcPad | SinkPad {
    const template = element.padTemplates.find((candidate) => fitsTemplate(candidate, name));
    if (!template) throw new MediaError("usage", `${element.name} has no pad template for "${name}"`);
    let chosen = name;
    for (let n = 0; name.includes("%u") && (chosen === name || this.byName.has(chosen)); n++) {
      chosen = name.replace("%u", String(n));
    }
    const pad =
      template.direction === "src" ? new SrcPad(element, template, chosen) : new SinkPad(element, template, chosen);
    this.add(element, chosen, pad);
    pad.reset();
    return pad;
  }

  add(owner: Element, name: string, pad: SrcPad | SinkPad): void {
    if (this.byName.has(name)) throw new MediaError("usage", `${owner.name} already has a pad named "${name}"`);
    this.byName.set(name, pad);
    this.#index();
  }

  remove(pad: SrcPad | SinkPad): void {
    for (const [name, other] of this.byName) if (other === pad) this.byName.delete(name);
    this.#index();
  }

  #index(): void {
    this.all = [...this.byName.values()];
    this.src = this.all.filter((pad) => pad.direction === "src");
    this.sink = this.all.filter((pad) => pad.direction === "sink");
  }
}
