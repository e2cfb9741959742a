import { BaseMux, type MuxPacket, type MuxStream } from "@sdk/base-elements";
import { ByteWriter } from "@sdk/bytes";
import { addTemporalDelimiter, videoInfo } from "@sdk/codecs";
import { defineElement, rescale, SECOND } from "@sdk/flow";
import { buildFileHeader, type FileHeader, FRAME_HEADER_BYTES } from "../header.js";

const FOURCCS: Record<string, string> = { "video/x-vp8": "VP80", "video/x-vp9": "VP90", "video/x-av1": "AV01" };

/** Writes IVF. The sink pad's caps say what it can carry, and `extensions` lets a file name choose it. */
export class IvfMux extends BaseMux {
  static readonly definition = defineElement({
    name: "ivfmux",
    class: "Codec/Muxer/Video",
    rank: 256,
    description: "Writes VP8, VP9 or AV1 to IVF",
    extensions: ["ivf"],
    pads: { sink: "video/x-vp8; video/x-vp9; video/x-av1", src: "video/x-ivf" },
  });

  #header!: FileHeader;

  protected override writeHeader([stream]: readonly MuxStream[]): void {
    const { caps, info } = stream!;
    const { width = 0, height = 0, frameRate } = videoInfo(caps);
    // The source's own ticks keep every time exact. Where those count frames, so do these.
    const rate = info.timescale ?? 90_000;
    const scale = frameRate?.numerator === rate ? frameRate.denominator : 1;
    this.#header = { fourcc: FOURCCS[caps.name]!, width, height, rate, scale, length: 0 };
    this.write(buildFileHeader(this.#header));
    this.warnLost("tags", "images", "language", "title", "dolby-vision", "rotation", "aspect-ratio");
  }

  protected writePacket(_stream: MuxStream, packet: MuxPacket): void {
    const { fourcc, rate, scale } = this.#header;
    const data = fourcc === "AV01" ? addTemporalDelimiter(packet.data) : packet.data;
    const ticks = Math.round(rescale(packet.pts, rate, SECOND) / scale);
    this.write(new ByteWriter(FRAME_HEADER_BYTES).putUint32LE(data.length).putInt64LE(BigInt(ticks)).take());
    this.write(data);
    this.#header.length++;
  }

  protected override writeTrailer(): void {
    if (this.canRewrite) this.rewrite(0, buildFileHeader(this.#header));
  }
}
