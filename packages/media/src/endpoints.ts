import { type Element, MediaError } from "@sdk/flow";
import type { Registry } from "@sdk/registry";

/** The part of a Node stream that tells it from other values. */
export interface NodeStream {
  pipe: unknown;
  on: unknown;
}

/** Where media comes from: a path, a URL, a file descriptor, bytes, a Blob or a stream. */
export type Input =
  string | URL | { readonly fd: number } | Uint8Array | Blob | ReadableStream<Uint8Array> | NodeStream;

/** Where media goes: a path, a URL, a file descriptor, a stream, or a Blob in memory. */
export type Output = string | URL | { readonly fd: number } | WritableStream | NodeStream | BlobOutput;

/** An output in memory. `blob` is set when the job has succeeded. */
export class BlobOutput {
  blob: Blob | undefined = undefined;
}

function classify(place: Input | Output): [protocol: string, value: unknown] {
  if (typeof place === "string" || place instanceof URL) {
    const text = String(place);
    const scheme = /^([a-z][a-z\d+.-]+):\/\//i.exec(text)?.[1]?.toLowerCase();
    if (scheme !== "file") return [scheme ?? "file", text];
    // A Windows path has no slash before its drive letter.
    return ["file", decodeURIComponent(new URL(text).pathname).replace(/^\/([a-z]:)/i, "$1")];
  }
  if (typeof place === "object" && place !== null) {
    if (ArrayBuffer.isView(place) || "arrayBuffer" in place || "blob" in place) return ["blob", place];
    if ("getReader" in place || "getWriter" in place) return ["stream", place];
    if ("pipe" in place) return ["node-stream", place];
    if ("fd" in place) return ["fd", place.fd];
  }
  throw new MediaError("usage", "give a path, a URL, { fd }, a Uint8Array, a Blob or a stream");
}

/** Makes the best source or sink for a place. Of `wishes`, it is given the properties that it has. */
export async function makeEndpoint(
  registry: Registry,
  kind: "Source" | "Sink",
  place: Input | Output,
  wishes: Record<string, unknown> = {},
): Promise<Element> {
  if (!registry) throw new MediaError("usage", "pass a registry of plugins: { registry }");
  const [protocol, value] = classify(place);
  const [best] = registry.findElements({ class: kind, protocol });
  if (!best) {
    throw new MediaError("missing-plugin", `no plugin ${kind === "Source" ? "reads from" : "writes to"} "${protocol}"`);
  }
  const known = Object.entries(wishes).filter(([name]) => best.properties.some((property) => property.name === name));
  return registry.make(best.name, { ...Object.fromEntries(known), [best.protocols![protocol]!]: value });
}
