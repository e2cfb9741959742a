import type { Caps } from "@sdk/caps";
import { codecName } from "../codec-names.js";
import { parseAc3Header } from "./ac3.js";
import { parseDtsHeader } from "./dts.js";
import type { AudioFrameHeader } from "./frame-header.js";
import { parseMpegAudioHeader } from "./mpeg-audio.js";

/** Reads the frame header at an offset, or gives undefined if there is none. */
export type AudioFrameParser = (data: Uint8Array, offset: number) => AudioFrameHeader | undefined;

/** The header parser for MPEG audio, AC-3 or DTS, which WAV and AVI may store as a plain run of bytes. */
export function audioFrameParser(caps: Caps): AudioFrameParser | undefined {
  const name = codecName(caps) ?? "";
  if (/^mp[123]$/.test(name)) return parseMpegAudioHeader;
  if (name === "ac3" || name === "eac3") return parseAc3Header;
  return name === "dts" ? parseDtsHeader : undefined;
}
