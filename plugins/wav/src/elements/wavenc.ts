import { BaseMux, type MuxPacket, type MuxStream } from "@sdk/base-elements";
import { pcmCaps, pcmFormat, type Tags, waveFormat } from "@sdk/codecs";
import { defineElement, MediaError, type Props, rescale, SECOND } from "@sdk/flow";
import { blockOf } from "../blocks.js";
import { buildHeader, buildTagChunks, DS64_BYTES, type Header, MAX_SIZE } from "../header.js";
import { toWaveSamples } from "../sample-order.js";

/** Writes WAV, and RF64 when that is asked for or the file passes 4 GB. */
export class WavEnc extends BaseMux {
  static readonly definition = defineElement({
    name: "wavenc",
    class: "Codec/Muxer/Audio",
    rank: 256,
    description: "Writes WAV and RF64",
    extensions: ["wav"],
    pads: {
      sink: [
        "audio/x-raw, format={S16LE,S24LE,S32LE,F32LE,F64LE,U8,S64LE}, layout=interleaved",
        "audio/x-alaw",
        "audio/x-mulaw",
        "audio/x-adpcm, layout={microsoft,dvi,yamaha}",
        "audio/ms-gsm",
        "audio/x-raw, format={S16BE,S24BE,S32BE,F32BE,F64BE,S8}, layout=interleaved",
      ].join("; "),
      src: "audio/x-wav; audio/x-rf64",
    },
    properties: {
      rf64: { type: "boolean", default: false, description: "Write RF64 even if the file stays under 4 GB" },
    },
  });
  declare readonly props: Props<typeof WavEnc>;

  #header!: Header;
  #dataStart = 0;
  #isPcm = false;
  /** The size of a sample that has to be converted, or 0. */
  #convertedBytes = 0;
  #duration = 0;

  protected override writeHeader([stream]: readonly MuxStream[]): void {
    const { caps } = stream!;
    const pcm = pcmFormat(caps);
    const isForeign = pcm && (pcm.bigEndian || caps.getString("format") === "S8");
    const stored = isForeign && pcmCaps({ ...pcm, bigEndian: false, ...(pcm.bits === 8 && { encoding: "unsigned" }) });
    const format = waveFormat(stored ? caps.with({ format: stored.getString("format") }) : caps);
    if (!format)
      throw new MediaError("not-negotiated", `WAV needs a rate and a channel count, and was given ${caps.toString()}`);
    // Mono and stereo need no extensible format at any depth, and more programs read the plain one.
    if (format.channels <= 2 && !caps.has("wave-channel-mask")) format.channelMask = undefined;
    // FFmpeg's ADPCM encoders declare a bit rate that they do not keep to.
    const block = blockOf(format, caps);
    format.byteRate = Math.round((block.bytes * format.sampleRate) / block.samples);
    this.#isPcm = pcm !== undefined;
    this.#convertedBytes = isForeign ? pcm.bits / 8 : 0;
    this.#duration = 0;

    // A reader of a pipe cannot tell where the samples end, so there the tags go first.
    const tags = this.#keptTags();
    const extra = this.canRewrite || Object.keys(tags).length === 0 ? new Uint8Array(0) : buildTagChunks(tags);
    const asked = this.props.rf64 || this.srcPad.peerCaps().structures[0]?.name === "audio/x-rf64";
    this.#header = { format, rf64: asked && this.canRewrite, extra };
    if (asked && !this.canRewrite) this.warn("RF64 needs an output that can seek, so WAV of unknown length is written");
    this.write(buildHeader(this.#header));
    this.#dataStart = this.position;
    this.warnLost("language", "title", ...(this.#isPcm ? [] : (["priming"] as const)));
  }

  protected writePacket(_stream: MuxStream, packet: MuxPacket): void {
    const trimEnd = packet.meta?.trimEnd ?? 0;
    let { data } = packet;
    if (this.#isPcm && (packet.pts < 0 || trimEnd > 0)) {
      // WAV cannot mark samples as not to be played, but PCM can be cut anywhere.
      const { sampleRate, blockAlign } = this.#header.format;
      const bytesIn = (time: number): number => Math.max(0, rescale(time, sampleRate, SECOND)) * blockAlign;
      data = data.subarray(bytesIn(-packet.pts), Math.max(0, data.length - bytesIn(trimEnd)));
    }
    this.#duration += Math.max(0, (packet.duration ?? 0) - trimEnd);
    this.write(this.#convertedBytes ? toWaveSamples(data, this.#convertedBytes) : data);
  }

  protected override writeTrailer(): void {
    if (!this.canRewrite) return;
    const { format } = this.#header;
    const dataBytes = this.position - this.#dataStart;
    this.write(new Uint8Array(dataBytes % 2));
    this.write(buildTagChunks(this.#keptTags()));
    const tailBytes = this.position - this.#dataStart - dataBytes;
    const samples = this.#isPcm
      ? Math.floor(dataBytes / format.blockAlign)
      : rescale(this.#duration, format.sampleRate, SECOND);

    let { rf64 } = this.#header;
    if (!rf64 && this.position - 8 >= MAX_SIZE) {
      rf64 = this.canInsert;
      if (rf64) this.insert(12, new Uint8Array(DS64_BYTES));
      else throw new MediaError("limit", "WAV holds 4 GB, and this output cannot grow into RF64; set wavenc rf64=true");
    }
    this.rewrite(0, buildHeader({ ...this.#header, rf64, totals: { dataBytes, tailBytes, samples } }));
  }

  /** The name of the program that wrote the input is not true of the output. */
  #keptTags(): Tags {
    const { encoder: _encoder, ...tags } = this.tags;
    return tags;
  }
}
