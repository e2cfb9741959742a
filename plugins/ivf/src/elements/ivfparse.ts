import { BaseDemux, type ByteInput, type Reading } from "@sdk/base-elements";
import { ByteReader } from "@sdk/bytes";
import { fourccCaps, keyFrameCaps, keyFrameTest, ratio, videoCaps } from "@sdk/codecs";
import { defineElement, rescale, SECOND } from "@sdk/flow";
import { FILE_HEADER_BYTES, FRAME_HEADER_BYTES, parseFileHeader } from "../header.js";

/** Reads IVF. The base class supplies the bytes, from a file or a pipe, and deals with seeks and cut files. */
export class IvfParse extends BaseDemux {
  static readonly definition = defineElement({
    name: "ivfparse",
    class: "Codec/Demuxer/Video",
    rank: 256,
    description: "Reads VP8, VP9 and AV1 from IVF",
    pads: { sink: "video/x-ivf", src: "ANY" },
  });

  #scale = 1;

  protected override *readHeader(input: ByteInput): Reading {
    const { fourcc, width, height, rate, scale, length } = parseFileHeader(yield* input.read(FILE_HEADER_BYTES));
    // A tick is usually one frame. Finer ticks are a clock, which tells neither the frame rate nor what `length` counts.
    const frameRate = rate / scale <= 240 ? ratio(rate, scale) : undefined;
    const duration =
      frameRate && length > 0 && length < 0xffff_ffff ? rescale(length * scale, SECOND, rate) : undefined;

    // IVF stores no codec configuration, so that comes from the first frame. Peeking leaves it for readPackets.
    const next = new ByteReader(yield* input.peek(4));
    const first = yield* input.peek(FRAME_HEADER_BYTES + (next.size === 4 ? next.getUint32LE() : 0));
    const declared = videoCaps(fourccCaps(fourcc), { width, height, frameRate });
    const caps = keyFrameCaps(declared, first.subarray(FRAME_HEADER_BYTES));
    this.addStream({ type: "video", caps, timescale: rate, duration });
    this.#scale = scale || 1;
  }

  protected *readPackets(input: ByteInput): Reading {
    const stream = this.streams[0]!;
    const isKey = keyFrameTest(stream.caps!);
    const duration = stream.caps!.has("framerate") ? this.#scale : undefined;
    while (!(yield* input.atEnd())) {
      const frameHeader = new ByteReader(yield* input.read(FRAME_HEADER_BYTES));
      const data = yield* input.read(frameHeader.getUint32LE());
      const pts = Number(frameHeader.getInt64LE()) * this.#scale;
      if (data.length > 0) stream.emit({ data, pts, dts: pts, duration, key: isKey?.(data) });
    }
  }
}
