import type { Caps } from "@sdk/caps";
import { attempt, mpeg4VisualCaps, mpegVideoCaps, parseMpegSequenceHeader, videoCaps, videoInfo } from "@sdk/codecs";
import { defineElement } from "@sdk/flow";
import type { Frame } from "../frame-reader.js";
import { Mpeg4Syntax, MpegSyntax } from "../mpeg-syntax.js";
import type { Syntax } from "../syntax.js";
import { type Packet, VideoParse } from "../video-parse.js";

/** A parser that leaves frames as they are, and takes its caps from the headers before key frames. */
abstract class HeaderParse extends VideoParse {
  #caps: Caps | undefined;

  /** The caps from the headers that open `data`, if it has any. */
  protected abstract readCaps(data: Uint8Array): Caps | undefined;

  protected override start(): void {
    super.start();
    this.#caps = undefined;
  }

  protected toPacket({ data, picture }: Frame): Packet | undefined {
    if (picture.key || !this.#caps) {
      const declared = this.isContained ? this.sinkPad.caps : undefined;
      const stored = this.#caps ? undefined : declared?.getBuffer("codec_data");
      const found = this.readCaps(data) ?? (stored && this.readCaps(stored));
      if (found) {
        const shown = declared ? { ...videoInfo(declared), width: undefined, height: undefined } : {};
        // Later headers stay in the stream, where a decoder finds them.
        const record = (this.#caps ?? found).getBuffer("codec_data");
        this.#caps = videoCaps(found, shown).with({ parsed: true, codec_data: record?.slice() });
      }
    }
    return this.#caps && { data, caps: this.#caps };
  }
}

/** Cuts MPEG-1 and MPEG-2 video into frames, and describes it. */
export class MpegVideoParse extends HeaderParse {
  static readonly definition = defineElement({
    name: "mpegvideoparse",
    class: "Codec/Parser/Video",
    rank: 256,
    description: "Frames and describes MPEG-1 and MPEG-2 video",
    pads: {
      sink: "video/mpeg, mpegversion=[ 1, 2 ], systemstream=false",
      src: "video/mpeg, mpegversion=[ 1, 2 ], systemstream=false, parsed=true",
    },
  });

  protected syntax(): Syntax {
    return new MpegSyntax();
  }

  protected readCaps(data: Uint8Array): Caps | undefined {
    const header = attempt(() => parseMpegSequenceHeader(data));
    return header && mpegVideoCaps(header);
  }
}

/** Cuts MPEG-4 Visual into frames, and describes it. */
export class Mpeg4VideoParse extends HeaderParse {
  static readonly definition = defineElement({
    name: "mpeg4videoparse",
    class: "Codec/Parser/Video",
    rank: 256,
    description: "Frames and describes MPEG-4 Visual",
    pads: {
      sink: "video/mpeg, mpegversion=4, systemstream=false",
      src: "video/mpeg, mpegversion=4, systemstream=false, parsed=true",
    },
  });

  protected syntax(): Syntax {
    return new Mpeg4Syntax();
  }

  protected readCaps(data: Uint8Array): Caps | undefined {
    const caps = mpeg4VisualCaps(data);
    return caps.has("codec_data") ? caps : undefined;
  }
}
