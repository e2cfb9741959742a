import { defineElement, type PadSpec } from "@sdk/flow";
import { SegmentMux } from "../write/segment-mux.js";

const VIDEO = `video/x-h264, stream-format={ avc, avc3 }; video/x-h265, stream-format={ hvc1, hev1 }; video/x-av1;
  video/x-vp8; video/x-vp9; video/mpeg, mpegversion={ 1, 2, 4 }, systemstream=false; video/x-theora; image/jpeg;
  video/x-prores; video/x-ffv; video/x-dirac; video/x-msmpeg; image/png; image/x-j2c; video/x-h263; video/x-flash-video;
  video/x-flash-screen; video/x-vp6; video/x-vp6-flash; video/x-vp6-alpha; video/x-wmv; video/x-dv; video/x-dnxhd;
  video/x-huffyuv; video/x-cinepak; video/x-msvideocodec; video/x-indeo; video/x-rle, layout=microsoft;
  video/x-raw, depth=[ 0, 65535 ]; video/x-unknown, depth=[ 0, 65535 ]`;
const AUDIO = `audio/mpeg, mpegversion={ 2, 4 }, stream-format=raw; audio/mpeg, mpegversion=1; audio/x-ac3; audio/x-eac3;
  audio/x-dts; audio/x-true-hd; audio/x-mlp; audio/x-opus; audio/x-vorbis; audio/x-flac; audio/x-alac; audio/x-tta;
  audio/x-raw, format={ U8, S16LE, S16BE, S24LE, S24BE, S32LE, S32BE, F32LE, F64LE }; audio/x-alaw; audio/x-mulaw;
  audio/x-adpcm, layout={ microsoft, dvi, yamaha, g726 }; audio/G722; audio/ms-gsm; audio/x-wma; audio/AMR; audio/AMR-WB;
  audio/x-unknown, block_align=[ 0, 65535 ]`;
const SUBTITLE = `text/x-raw, format=utf8; application/x-ass; application/x-ssa; application/x-subtitle-vtt;
  application/x-quicktime-tx3g; subpicture/x-dvd; subpicture/x-pgs; subpicture/x-dvb`;

const request = (caps: string): PadSpec => ({
  direction: "sink",
  presence: "request",
  caps: caps.replace(/\s+/g, " "),
});

/** Writes Matroska. */
export class MatroskaMux extends SegmentMux {
  static readonly definition = defineElement({
    name: "matroskamux",
    class: "Codec/Muxer",
    rank: 256,
    description: "Writes Matroska",
    extensions: ["mkv", "mka", "mks"],
    pads: {
      src: "video/x-matroska; audio/x-matroska",
      "video_%u": request(VIDEO),
      "audio_%u": request(AUDIO),
      "subtitle_%u": request(SUBTITLE),
    },
  });

  protected readonly docType = "matroska";
}
