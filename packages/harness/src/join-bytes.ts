import type { DownstreamEvent, MediaBuffer } from "@sdk/flow";

/** The file that a sink would have made of these buffers and events. */
export function joinBytes(items: readonly (MediaBuffer | DownstreamEvent)[]): Uint8Array {
  const added = (item: MediaBuffer | DownstreamEvent): number =>
    "type" in item ? (item.type === "rewrite" && item.insert ? item.data.length : 0) : item.size;
  const file = new Uint8Array(items.reduce((size, item) => size + added(item), 0));
  let end = 0;
  for (const item of items) {
    if (!("type" in item)) file.set(item.data, end);
    else if (item.type === "rewrite") {
      if (item.insert) file.copyWithin(item.offset + item.data.length, item.offset, end);
      file.set(item.data, item.offset);
    }
    end += added(item);
  }
  return file;
}
