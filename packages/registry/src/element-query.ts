import { Caps } from "@sdk/caps";
import type { PadDirection } from "@sdk/flow";
import type { ElementEntry } from "./manifest.js";

/** What {@link Registry.findElements} looks for. An element must meet every condition that is given. */
export interface ElementQuery {
  /** One word of the element's class, such as "Demuxer" or "Source". */
  readonly class?: string | undefined;
  /** Caps that one of its sink templates can take. */
  readonly accepts?: Caps | undefined;
  /** Caps that one of its source templates can give. */
  readonly produces?: Caps | undefined;
  /** A kind of place that it opens, such as "file" or "https". */
  readonly protocol?: string | undefined;
  /** A file extension that it writes, in any case, with or without the dot. */
  readonly extension?: string | undefined;
}

/** Throws if the caps of a template do not parse. They are looked at last, and parsed once into `parsed`. */
export function meetsQuery(entry: ElementEntry, query: ElementQuery, parsed: Map<string, Caps>): boolean {
  const extension = query.extension?.replace(/^\./, "").toLowerCase();
  const handles = (side: PadDirection, wanted: Caps | undefined): boolean =>
    !wanted ||
    entry.padTemplates.some(({ direction, caps }) => {
      if (direction !== side) return false;
      if (!parsed.has(caps)) parsed.set(caps, Caps.parse(caps));
      return parsed.get(caps)!.canIntersect(wanted);
    });
  return (
    (query.class === undefined || entry.class.split("/").includes(query.class)) &&
    (query.protocol === undefined || Object.hasOwn(entry.protocols ?? {}, query.protocol)) &&
    (extension === undefined || (entry.extensions ?? []).some((own) => own.toLowerCase() === extension)) &&
    handles("sink", query.accepts) &&
    handles("src", query.produces)
  );
}
