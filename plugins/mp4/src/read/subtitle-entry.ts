import { decodeUtf8 } from "@sdk/strings";
import { children, find, findAll, u16 } from "./box.js";
import type { Description, SampleEntry } from "./sample-entry.js";

/** The header of a VobSub .idx file, from 16 colours as 0, Y, Cr, Cb. */
function vobsubHeader(palette: Uint8Array, width: number, height: number): Uint8Array {
  const colours = Array.from({ length: 16 }, (_, i) => {
    const [y, cr, cb] = [1.164 * (palette[4 * i + 1]! - 16), palette[4 * i + 2]! - 128, palette[4 * i + 3]! - 128];
    return [y + 1.596 * cr, y - 0.813 * cr - 0.391 * cb, y + 2.018 * cb]
      .map((level) =>
        Math.max(0, Math.min(255, Math.round(level)))
          .toString(16)
          .padStart(2, "0"),
      )
      .join("");
  });
  return new TextEncoder().encode(`${width ? `size: ${width}x${height}\n` : ""}palette: ${colours.join(", ")}\n`);
}

/** Describes a subtitle track's entry. `size` is the width and height from its track header. */
export function describeSubtitle(
  { type, data, boxes, codec, config, caps }: SampleEntry,
  size: Uint8Array,
): Description {
  let header = config;
  if (type === "tx3g") header = data.subarray(8);
  else if (type === "wvtt") header = find(boxes, "vttC");
  else if (codec === "dvd_subtitle" && config?.length === 64) header = vobsubHeader(config, u16(size, 0), u16(size, 4));
  return { caps: caps.with({ codec_data: header }) };
}

/** The text of the cues in a WebVTT sample (ISO/IEC 14496-30, 6.6). It is empty between cues. */
export function cueText(sample: Uint8Array): Uint8Array {
  const payloads = findAll(children(sample), "vttc").flatMap((cue) => findAll(children(cue), "payl"));
  return new TextEncoder().encode(payloads.map((text) => decodeUtf8(text)).join("\n"));
}
