import type { MuxPacket } from "@sdk/base-elements";
import { concatBytes } from "@sdk/bytes";
import { decodeText } from "@sdk/strings";
import type { MatroskaMeta } from "../additions.js";

/** The text of a 3GPP timed text sample, without its styles. The empty samples that fill gaps need no block. */
export function timedTextToUtf8({ data }: MuxPacket): Uint8Array | undefined {
  const length = data.length < 2 ? 0 : (data[0]! << 8) | data[1]!;
  return length === 0 ? undefined : new TextEncoder().encode(decodeText(data.subarray(2, 2 + length)));
}

/** A cue in WebM's form: a line for its identifier, a line for its settings, then its text. */
export function webVttBlock({ data, meta }: MuxPacket): Uint8Array | undefined {
  if (data.length === 0) return undefined;
  const { id = "", settings = "" } = (meta as MatroskaMeta | undefined)?.matroskaCue ?? {};
  return concatBytes([new TextEncoder().encode(`${id}\n${settings}\n`), data]);
}
