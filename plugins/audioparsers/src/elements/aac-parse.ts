import { Caps } from "@sdk/caps";
import {
  type AdtsHeader,
  adtsAudioSpecificConfig,
  adtsCaps,
  audioSpecificConfigOf,
  loasCaps,
  parseAudioSpecificConfig,
} from "@sdk/codecs";
import { defineElement, type MediaBuffer, MediaError } from "@sdk/flow";
import { AacConverter } from "../aac-converter.js";
import { adtsFormat, adtsOrLoasFormat, type LoasFrame, loasFormat } from "../aac-formats.js";
import type { FrameFormat } from "../frame-format.js";
import { FrameParse } from "../frame-parse.js";

type AacFrame = AdtsHeader | LoasFrame;

const formOf = (caps: Caps): string => caps.getString("stream-format") ?? (caps.has("codec_data") ? "raw" : "adts");

function recordOf(caps: Caps): Uint8Array {
  const record = audioSpecificConfigOf(caps);
  if (record) return record;
  throw new MediaError("not-negotiated", "raw AAC needs codec_data, or a rate and channels, in its caps");
}

/** Cuts ADTS and LOAS into frames, and converts AAC to raw packets or ADTS when downstream wants that. */
export class AacParse extends FrameParse<AacFrame> {
  static readonly definition = defineElement({
    name: "aacparse",
    class: "Codec/Parser/Audio",
    rank: 256,
    description: "Cuts AAC into frames, and converts between ADTS, LOAS and raw packets",
    pads: {
      sink: "audio/mpeg, mpegversion={2,4}, stream-format={raw,adts,loas}",
      src: "audio/mpeg, mpegversion=4, framed=true, stream-format={raw,adts,loas}",
    },
  });
  #converter: AacConverter | undefined;
  /** The caps of framed input that the converter was chosen for, and their form. */
  #negotiated: { readonly caps: Caps; readonly form: string } | undefined;

  protected get format(): FrameFormat<AacFrame> {
    const form = this.sinkPad.caps?.getString("stream-format");
    return form === "adts" ? adtsFormat : form === "loas" ? loasFormat : adtsOrLoasFormat;
  }

  protected override isFramed(caps: Caps): boolean {
    this.#negotiated = undefined;
    return formOf(caps) === "raw" || super.isFramed(caps);
  }

  protected override describeFramed(caps: Caps): void {
    const form = formOf(caps);
    this.#negotiated = { caps, form };
    const converter = this.#negotiate(form);
    const codecData = form === "raw" ? recordOf(caps) : undefined;
    if (converter && codecData) converter.configure(codecData);
    const fields = { mpegversion: 4, framed: true, "stream-format": form, codec_data: codecData };
    if (!converter) this.stream.update({ caps: caps.with(fields) });
  }

  protected override reframe(buffer: MediaBuffer, caps: Caps): void {
    if (this.#negotiated?.caps !== caps) this.describeFramed(caps);
    if (!this.#converter) this.stream.emitBuffer(buffer);
    else if (this.#negotiated!.form === "raw") this.#converter.raw(buffer);
    else if (this.#negotiated!.form === "adts") this.#converter.adts(buffer);
    else this.#converter.loas(buffer);
  }

  protected describe(packet: Uint8Array, frame: AacFrame): Caps {
    if ("mux" in frame) return this.#negotiate("loas")?.configure(frame.mux.audioSpecificConfig) ?? loasCaps(frame.mux);
    const converter = this.#negotiate("adts");
    if (converter) return converter.configureAdts(packet, frame);
    const hasLayout = frame.channels === 0 && packet[frame.headerSize]! >> 5 === 5;
    const { channels } = hasLayout ? parseAudioSpecificConfig(adtsAudioSpecificConfig(packet)) : frame;
    return adtsCaps({ ...frame, channels });
  }

  protected override emitPacket(buffer: MediaBuffer, frame: AacFrame): void {
    if (!this.#converter) this.stream.emitBuffer(buffer);
    else if ("mux" in frame) this.#converter.loas(buffer, frame.mux);
    else this.#converter.adts(buffer, frame);
  }

  /** Chooses the form that downstream lists first, and the input's own where it has no preference. */
  #negotiate(input: string): AacConverter | undefined {
    const { isAny, structures } = this.srcPad.peerCaps();
    const [form = input] = (isAny ? [] : structures).flatMap((structure) =>
      [input, "raw", "adts"].filter((candidate) =>
        Caps.from([structure]).canIntersect(Caps.of("audio/mpeg", { mpegversion: 4, "stream-format": candidate })),
      ),
    );
    this.#converter = form === input ? undefined : new AacConverter(this.stream, form as "raw" | "adts");
    return this.#converter;
  }
}
