import { Caps } from "@sdk/caps";
import { check } from "../error.js";
import { hasMagic, viewOf } from "../magic.js";
import { ratio, type VideoInfo, videoCaps } from "./video-info.js";

/** The Theora identification header (Theora specification, 6.2). The size is the picture region's. */
export interface TheoraIdentification extends VideoInfo {
  /** Major, minor and revision, a byte each. From 0x030201 on, granule positions count frames from 1. */
  version: number;
  width: number;
  height: number;
  frameRate: NonNullable<VideoInfo["frameRate"]>;
  /** The low bits of a granule position, which count frames since the key frame. */
  granuleShift: number;
}

/** Reads the first Theora header packet. */
export function parseTheoraIdentification(data: Uint8Array): TheoraIdentification {
  check(data.length >= 42 && hasMagic(data, "\x80theora"), "The Theora identification header is missing or cut short");
  const view = viewOf(data);
  const uint24 = (at: number): number => view.getUint32(at) >>> 8;
  const frameRate = ratio(view.getUint32(22), view.getUint32(26));
  check(frameRate, "The Theora header has no frame rate");
  return {
    version: uint24(7),
    width: uint24(14),
    height: uint24(17),
    frameRate,
    pixelAspectRatio: ratio(uint24(30), uint24(33)),
    granuleShift: (view.getUint16(40) >> 5) & 31,
  };
}

/** Whether a Theora packet is a key frame. */
export function isTheoraKeyFrame(packet: Uint8Array): boolean {
  return packet[0]! < 64;
}

/** The caps of Theora, from its three header packets. */
export function theoraCaps(headers: readonly Uint8Array[]): Caps {
  check(headers.length === 3, `Theora has three header packets, not ${headers.length}`);
  return videoCaps(Caps.of("video/x-theora", { streamheader: headers }), parseTheoraIdentification(headers[0]!));
}
