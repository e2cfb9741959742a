import type { Caps } from "@sdk/caps";
import { MediaError } from "@sdk/flow";

/** What a sample entry is made from. */
export interface EntrySource {
  readonly caps: Caps;
  /** FFmpeg's name for the codec. */
  readonly codec: string;
  /** The first packet with these caps, if there is one. */
  readonly packet: Uint8Array | undefined;
  readonly isQuickTime: boolean;
}

/** A codec's configuration record, which its sample entry cannot do without. */
export function configuration({ caps, codec }: EntrySource): Uint8Array {
  const record = caps.getBuffer("codec_data") ?? caps.getBuffers("streamheader")?.[0];
  if (!record) throw new MediaError("not-negotiated", `the ${codec} stream has no codec configuration in its caps`);
  return record;
}
