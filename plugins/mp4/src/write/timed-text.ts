import type { Caps } from "@sdk/caps";
import { decodeUtf8 } from "@sdk/strings";
import { type Bytes, box, flatten, u8, u16, u32, utf8, zeros } from "./box.js";

const FACES = "biu";
const ENTITIES: Readonly<Record<string, string>> = {
  amp: "&",
  lt: "<",
  gt: ">",
  nbsp: "\u00a0",
  lrm: "\u200e",
  rlm: "\u200f",
};

/** A StyleRecord (3GPP TS 26.245, 5.15): white, 18 pixels, in the one font. */
const style = (start: number, end: number, face: number): Bytes => [u16(start, end, 1), u8(face, 18), u32(0xffffffff)];

/** The sample that clears the screen. */
export const NO_TEXT: Uint8Array = /* @__PURE__ */ new Uint8Array(2);

/** A `tx3g` sample entry: the stream's own, or one for text that is centred at the bottom. */
export function textEntry(caps: Caps, isForced: boolean): Bytes {
  const own = caps.name === "application/x-quicktime-tx3g" && caps.getBuffer("codec_data");
  const fonts = box("ftab", u16(1, 1), "\x0aSans-Serif");
  return box(
    "tx3g",
    zeros(6),
    u16(1),
    own || [u32(isForced ? 0xc0000000 : 0), u8(1, -1), zeros(12), style(0, 0, 0), fonts],
  );
}

/** A SubRip or WebVTT cue as a timed-text sample. Bold, italic and underline are kept; `onLost` hears of other markup. */
export function textSample(cue: Uint8Array, isWebVtt: boolean, onLost: () => void): Uint8Array {
  const markup = isWebVtt ? /(<[^<>]*>)/ : /(<\/?(?:[biu]|font\b[^<>]*)>)/i;
  const styles: Bytes[] = [];
  let text = "";
  let length = 0;
  let face = 0;
  for (const [index, piece] of decodeUtf8(cue).replace(/\0/g, "").split(markup).entries()) {
    if (index % 2 === 0) {
      const plain = isWebVtt
        ? piece.replace(/&(amp|lt|gt|nbsp|lrm|rlm);/g, (_, name: string) => ENTITIES[name]!)
        : piece;
      const start = length;
      text += plain;
      length += Array.from(plain).length;
      if (face && length > start) styles.push(style(start, length, face));
      continue;
    }
    const [, closing, name] = /^<(\/?)([biu])>$/.exec(piece.toLowerCase()) ?? [];
    if (!name) onLost();
    else if (closing) face &= ~(1 << FACES.indexOf(name));
    else face |= 1 << FACES.indexOf(name);
  }
  const bytes = utf8(text);
  if (bytes.length > 0xffff) throw new RangeError(`a subtitle of ${bytes.length} bytes is longer than MP4 can hold`);
  return flatten([u16(bytes.length), bytes, styles.length > 0 && box("styl", u16(styles.length), styles)]);
}
