import type { Caps } from "@sdk/caps";
import { mpegAudioCaps, parseVbrHeader } from "@sdk/codecs";
import { defineElement, type MediaBuffer, rescale, SECOND } from "@sdk/flow";
import type { FrameFormat } from "../frame-format.js";
import { FrameParse, type InfoFrame } from "../frame-parse.js";
import { type MpegAudioFrame, mpegAudioFormat } from "../mpeg-audio-format.js";
import { DECODER_DELAY } from "../xing-frame.js";

/** Cuts MPEG audio into frames. A file's LAME header gives it priming and an end trim. */
export class MpegAudioParse extends FrameParse<MpegAudioFrame> {
  static readonly definition = defineElement({
    name: "mpegaudioparse",
    class: "Codec/Parser/Audio",
    rank: 256,
    description: "Cuts MPEG audio of layers I to III into frames",
    pads: { sink: "audio/mpeg, mpegversion=1", src: "audio/mpeg, mpegversion=1, layer=[1,3], parsed=true" },
  });
  /** The times between which the frames hold the encoder's padding. */
  #padding: { readonly from: number; readonly to: number } | undefined;

  protected get format(): FrameFormat<MpegAudioFrame> {
    return mpegAudioFormat;
  }

  protected describe(_packet: Uint8Array, frame: MpegAudioFrame): Caps {
    if (this.isContained) this.#padding = undefined;
    return mpegAudioCaps(frame);
  }

  protected override readInfoFrame(
    packet: Uint8Array,
    { samples, sampleRate }: MpegAudioFrame,
    length: number | undefined,
  ): InfoFrame | undefined {
    this.#padding = undefined;
    const header = parseVbrHeader(packet);
    if (!header) return undefined;
    const { frames, bytes, delay, padding = 0 } = header;
    const priming = delay === undefined ? 0 : delay + DECODER_DELAY;
    if (!frames) return { priming, duration: undefined };
    const timeOf = (sample: number): number => rescale(sample - priming, SECOND, sampleRate);
    const to = timeOf(frames * samples);
    const from = timeOf(frames * samples - Math.max(padding - DECODER_DELAY, 0));
    this.#padding = { from, to };
    // In files that were joined end to end, the header describes only the first.
    const isOutgrown = bytes && length && length > bytes * 1.05;
    return { priming, duration: isOutgrown || from <= 0 ? undefined : from };
  }

  protected override emitPacket(buffer: MediaBuffer): void {
    const padding = this.#padding;
    const end = buffer.pts! + buffer.duration!;
    if (padding && end > padding.from && end <= padding.to) {
      buffer.meta = { trimEnd: Math.min(end - padding.from, buffer.duration!) };
    }
    this.stream.emitBuffer(buffer);
  }
}
