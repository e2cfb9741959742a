import type { Caps } from "@sdk/caps";
import { type Allocation, MediaBuffer, MediaError, type SrcPad } from "@sdk/flow";

/** The part of `offered` that the peer of `pad` takes. Throws, with both pads and both caps, if there is none. */
export function commonCaps(pad: SrcPad, offered: Caps): Caps {
  const accepted = pad.peerCaps();
  const common = offered.intersect(accepted);
  if (!common.isEmpty) return common;
  const takes = accepted.isEmpty ? pad.peer?.templateCaps : accepted;
  throw new MediaError(
    "not-negotiated",
    `${pad.path} gives ${offered.toString()}, but ${pad.peer?.path} takes ${takes?.toString()}`,
  );
}

export function requireFixed(pad: SrcPad, caps: Caps): Caps {
  if (caps.isFixed) return caps;
  throw new MediaError("not-negotiated", `${pad.path} cannot choose one format from ${caps.toString()}`);
}

/** A writable buffer of `size` bytes, from the negotiated pool if its buffers are large enough, and not far larger. */
export function allocate({ pool }: Allocation, size: number): MediaBuffer {
  if (!pool || pool.size < size || pool.size > 4 * size + 4096) return MediaBuffer.allocate(size);
  const buffer = pool.acquire();
  if (size < pool.size) buffer.data = buffer.data.subarray(0, size);
  return buffer;
}
