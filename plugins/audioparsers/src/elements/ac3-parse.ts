import type { Caps } from "@sdk/caps";
import { type Ac3Header, ac3Caps, parseAc3Header } from "@sdk/codecs";
import { defineElement } from "@sdk/flow";
import type { FrameFormat } from "../frame-format.js";
import { FrameParse } from "../frame-parse.js";

const startsPacket = (header: Ac3Header): boolean => !header.dependent && header.substreamId === 0;

const ac3Format: FrameFormat<Ac3Header> = {
  headerSize: 12,
  proof: 3,
  parse(data, at) {
    const header = parseAc3Header(data, at);
    return header && startsPacket(header) ? header : undefined;
  },
  matches: (a, b) => a.sampleRate === b.sampleRate && a.enhanced === b.enhanced,
  continuation(data, at) {
    // Only E-AC-3, with a bsid over 10, has substreams; its third byte is zero above the size for the first of them.
    if (!(data[at + 5]! >> 3 > 10 && data[at + 2]! & 0x78)) return 0;
    const header = parseAc3Header(data, at);
    return header && !startsPacket(header) ? header.size : 0;
  },
};

/** Cuts AC-3 and E-AC-3 into packets: an independent frame, and the substreams for the same period. */
export class Ac3Parse extends FrameParse<Ac3Header> {
  static readonly definition = defineElement({
    name: "ac3parse",
    class: "Codec/Parser/Audio",
    rank: 256,
    description: "Cuts AC-3 and E-AC-3 into frames",
    pads: { sink: "audio/x-ac3; audio/x-eac3", src: "audio/x-ac3, framed=true; audio/x-eac3, framed=true" },
  });

  protected get format(): FrameFormat<Ac3Header> {
    return ac3Format;
  }

  protected describe(packet: Uint8Array): Caps {
    return ac3Caps(packet);
  }
}
