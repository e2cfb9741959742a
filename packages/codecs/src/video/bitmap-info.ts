import { ByteWriter } from "@sdk/bytes";
import type { Caps } from "@sdk/caps";
import { codecCaps, codecName, unknownCaps } from "../codec-names.js";
import { attempt, check } from "../error.js";
import { viewOf } from "../magic.js";
import { av1Caps } from "./av1.js";
import { h264Caps } from "./avcc.js";
import { h265Caps } from "./hvcc.js";
import { mpeg4VisualCaps } from "./mpeg4-visual.js";
import { videoCaps } from "./video-info.js";

/** A BITMAPINFOHEADER. */
export interface BitmapInfo {
  width: number;
  height: number;
  bitCount: number;
  /** biCompression, as four Latin-1 characters. */
  fourcc: string;
  /** The codec's own bytes, or a palette. */
  extra: Uint8Array;
}

/** The four-character codes of each codec, in capitals, the usual one first. */
const FOURCCS: Readonly<Record<string, string>> = {
  h264: "H264,X264,AVC1,DAVC,VSSH",
  hevc: "HEVC,H265,X265,HVC1,HEV1",
  av1: "AV01",
  vp8: "VP80",
  vp9: "VP90",
  mpeg4: "FMP4,XVID,DIVX,DX50,MP4V,MP4S,M4S2,3IV2,RMP4,SEDG,UMP4,BLZ0,DXGM",
  mpeg1video: "MPG1,PIM1,\x01\0\0\x10",
  mpeg2video: "MPG2,MPEG,PIM2,MMES,\x02\0\0\x10",
  mjpeg: "MJPG,JPEG,AVRN,AVDJ,DMB1,MJPA,JPGL",
  png: "MPNG,PNG1,PNG ",
  jpeg2000: "MJ2C,MJP2",
  msmpeg4v1: "MPG4,MP41",
  msmpeg4v2: "MP42,DIV2",
  msmpeg4v3: "MP43,DIV3,DIV4,DIV5,DIV6,MPG3,AP41",
  wmv1: "WMV1",
  wmv2: "WMV2",
  wmv3: "WMV3",
  vc1: "WVC1,WMVA",
  h263: "H263,S263,U263,X263,M263",
  flv1: "FLV1",
  vp6: "VP60,VP61,VP62",
  vp6f: "VP6F,FLV4",
  vp6a: "VP6A",
  flashsv: "FSV1",
  dvvideo: "DVSD,DV25,DV50,DVHD,DVSL,CDVC",
  ffv1: "FFV1",
  huffyuv: "HFYU",
  cinepak: "CVID",
  msvideo1: "CRAM,MSVC,WHAM",
  msrle: "MRLE,\x01\0\0\0,\x02\0\0\0",
  indeo3: "IV32,IV31",
  indeo4: "IV41",
  indeo5: "IV50",
  dnxhd: "AVDN",
  dirac: "DRAC",
  svq1: "SVQ1",
  svq3: "SVQ3",
  prores: "APCN,APCH,APCS,APCO,AP4H,AP4X",
  rawvideo: "\0\0\0\0,\x03\0\0\0,DIB ,RGB ,RAW ,I420,IYUV,YV12,YUY2,YUYV,UYVY,NV12,NV21,Y800,Y41B,Y42B,444P",
};

/** Reads a BITMAPINFOHEADER and the bytes after it. */
export function parseBitmapInfo(data: Uint8Array): BitmapInfo {
  check(data.length >= 40, "The BITMAPINFOHEADER is cut short");
  const view = viewOf(data);
  const size = (at: number): number => Math.min(Math.abs(view.getInt32(at, true)), 0x7fffffff);
  const fourcc = String.fromCharCode(...data.subarray(16, 20));
  return { width: size(4), height: size(8), bitCount: view.getUint16(14, true), fourcc, extra: data.subarray(40) };
}

/** Writes a BITMAPINFOHEADER and the bytes after it. */
export function buildBitmapInfo({ width, height, bitCount, fourcc, extra }: BitmapInfo): Uint8Array {
  const out = new ByteWriter()
    .putUint32LE(40 + extra.length)
    .putInt32LE(width)
    .putInt32LE(height);
  out
    .putUint16LE(1)
    .putUint16LE(bitCount)
    .putFourcc(fourcc)
    .putUint32LE(Math.ceil((width * height * bitCount) / 8) >>> 0);
  return out.fill(0, 16).putData(extra).take();
}

/**
 * The caps for a video four-character code of AVI, IVF or Video for Windows, in either case, with its extra bytes.
 * H.264 and H.265 with no configuration record are a byte stream that needs a parser.
 */
export function fourccCaps(fourcc: string, extra?: Uint8Array): Caps {
  const code = fourcc.toUpperCase();
  const name = Object.keys(FOURCCS).find((codec) => FOURCCS[codec]!.split(",").includes(code)) ?? "";
  const data = extra?.length ? extra : undefined;
  const caps = codecCaps(name) ?? unknownCaps("video", fourcc);
  if (name === "h264" || name === "hevc") {
    const configured = data?.[0] === 1 ? attempt(() => (name === "h264" ? h264Caps : h265Caps)(data)) : undefined;
    return configured ?? caps.with({ "stream-format": "byte-stream", codec_data: data });
  }
  if (name === "av1") return (data && attempt(() => av1Caps(data))) ?? caps;
  if (name === "mpeg4") return mpeg4VisualCaps(data);
  if (name === "vp8" || name === "vp9") return caps;
  return caps.with({
    codec_data: data,
    tag: name === "" || name === "rawvideo" || name === "prores" ? fourcc : undefined,
  });
}

/** The caps for a BITMAPINFOHEADER. */
export function bitmapInfoCaps(info: BitmapInfo): Caps {
  const caps = videoCaps(fourccCaps(info.fourcc, info.extra), info);
  return /^video\/x-(raw|rle|unknown|huffyuv|msvideocodec|cinepak)$/.test(caps.name)
    ? caps.with({ depth: info.bitCount })
    : caps;
}

/** The BITMAPINFOHEADER for caps, or undefined if their codec has no four-character code or their size is unknown. */
export function bitmapInfo(caps: Caps): BitmapInfo | undefined {
  const [width, height, tag] = [caps.getNumber("width"), caps.getNumber("height"), caps.getString("tag")];
  const fourcc = tag?.length === 4 ? tag : FOURCCS[codecName(caps) ?? ""]?.slice(0, 4);
  if (!fourcc || !width || !height) return undefined;
  return {
    width,
    height,
    bitCount: caps.getNumber("depth") ?? 24,
    fourcc,
    extra: caps.getBuffer("codec_data") ?? new Uint8Array(),
  };
}
