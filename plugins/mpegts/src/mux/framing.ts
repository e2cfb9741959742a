import type { MuxPacket } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import type { AudioFrameHeader } from "@sdk/codecs";

/** How the packets of a stream become the bytes of PES packets. Without a method, they go as they are. */
export interface Framing {
  /** Takes the stream's new caps, which are of the same codec. */
  configure?(caps: Caps): void;
  /** What must come before a packet's own bytes. */
  prefix?(packet: MuxPacket): Uint8Array | undefined;
  /** For video: adds the pieces that stand for a packet, or none if it is left out. */
  frame?(packet: MuxPacket, pieces: Uint8Array[]): void;
  /** How much sound a packet holds. Without it, every packet needs a timestamp of its own. */
  measure?(data: Uint8Array): Pick<AudioFrameHeader, "samples" | "sampleRate"> | undefined;
}
