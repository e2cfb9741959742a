import type { MuxPacket, MuxStream } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import { buildId3v2, parseMpegAudioHeader } from "@sdk/codecs";
import { defineElement, rescale, SECOND } from "@sdk/flow";
import { FrameMux } from "../frame-mux.js";
import { DECODER_DELAY, MAX_LAME_SAMPLES, XingFrame } from "../xing-frame.js";

/** Writes an MPEG audio file: an ID3v2 tag, for layer III a Xing frame if it can be filled in later, and the frames. */
export class Id3v2Mux extends FrameMux {
  static readonly definition = defineElement({
    name: "id3v2mux",
    class: "Codec/Muxer",
    rank: 256,
    description: "Writes an MP3 or MP2 file with ID3v2 tags",
    extensions: ["mp3", "mp2"],
    pads: { sink: "audio/mpeg, mpegversion=1", src: "application/x-id3" },
  });
  #xing: { frame: XingFrame; offset: number; rate: number; delay: number | undefined } | undefined;
  #trimEnd = 0;

  protected override outputCaps(): Caps {
    return this.srcPad.templateCaps;
  }

  protected override writeHeader([stream]: readonly MuxStream[]): void {
    this.#xing = undefined;
    this.#trimEnd = 0;
    if (Object.keys(this.tags).length > 0) this.write(buildId3v2(this.tags));
    const first = stream?.first;
    const header = first && parseMpegAudioHeader(first.data, 0, 1);
    // A reader measures free format by the first frames, which a Xing frame of another size would upset.
    if (!first || header?.layer !== 3 || header.bitrate === 1 || !this.canRewrite) {
      return this.warnLost("language", "title", "priming");
    }
    const delay = rescale(-(first.pts ?? 0), header.sampleRate, SECOND) - DECODER_DELAY;
    const fits = delay >= 0 && delay <= MAX_LAME_SAMPLES;
    this.warnLost("language", "title", ...(fits ? [] : (["priming"] as const)));
    const frame = new XingFrame(first.data);
    this.#xing = { frame, offset: this.position, rate: header.sampleRate, delay: fits ? delay : undefined };
    this.write(frame.build());
  }

  protected override writePacket(_stream: MuxStream, { data, meta }: MuxPacket): void {
    this.#xing?.frame.add(data);
    this.#trimEnd = meta?.trimEnd ? this.#trimEnd + meta.trimEnd : 0;
    this.write(data);
  }

  protected override writeTrailer(): void {
    if (!this.#xing) return;
    const { frame, offset, rate, delay } = this.#xing;
    const padding = Math.min(rescale(this.#trimEnd, rate, SECOND) + DECODER_DELAY, MAX_LAME_SAMPLES);
    this.rewrite(offset, frame.build(delay === undefined ? undefined : { delay, padding }));
  }
}
