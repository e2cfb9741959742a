import { type Caps, Fraction } from "@sdk/caps";
import {
  buildColorimetry,
  type ColorInfo,
  type ContentLightLevel,
  type MasteringDisplay,
  parseColorimetry,
} from "./color.js";

/** The fields that the caps of every video codec share. */
export interface VideoInfo {
  width?: number;
  height?: number;
  frameRate?: Fraction;
  pixelAspectRatio?: Fraction;
  color?: ColorInfo;
  masteringDisplay?: MasteringDisplay;
  contentLightLevel?: ContentLightLevel;
}

/** The nearest fraction that fits in caps, or undefined unless both numbers are positive and their ratio is in reach. */
export function ratio(numerator: number, denominator: number): Fraction | undefined {
  if (!(numerator > 0 && denominator > 0 && Number.isFinite(numerator + denominator))) return undefined;
  // The convergents of the continued fraction, up to the last one with 31-bit terms.
  let [top, bottom, lastTop, lastBottom] = [1, 0, 0, 1];
  for (let [a, b] = [numerator, denominator]; b > 0; [a, b] = [b, a % b]) {
    const term = Math.round((a - (a % b)) / b);
    const [nextTop, nextBottom] = [term * top + lastTop, term * bottom + lastBottom];
    if (!(nextTop <= 0x7fffffff && nextBottom <= 0x7fffffff)) break;
    [lastTop, lastBottom, top, bottom] = [top, bottom, nextTop, nextBottom];
  }
  return top > 0 && bottom > 0 ? new Fraction(top, bottom) : undefined;
}

/** Adds what `info` knows to the caps of a video codec. Fields that it leaves out, or gives as 0, stay as they are. */
export function videoCaps(caps: Caps, info: VideoInfo): Caps {
  const { masteringDisplay: display, contentLightLevel: light } = info;
  const fields = {
    width: info.width,
    height: info.height,
    framerate: info.frameRate,
    "pixel-aspect-ratio": info.pixelAspectRatio,
    colorimetry: info.color && buildColorimetry(info.color),
    "mastering-display-info":
      display &&
      [...display.red, ...display.green, ...display.blue, ...display.white, display.maxLuminance, display.minLuminance]
        .map(Math.round)
        .join(":"),
    "content-light-level": light && `${light.maxCll}:${light.maxFall}`,
  };
  return caps.with(Object.fromEntries(Object.entries(fields).filter(([, value]) => value)));
}

function numbersIn(text: string | undefined, count: number): ((index: number) => number) | undefined {
  const numbers = text?.split(":").map(Number);
  return numbers?.length === count && numbers.every(Number.isFinite) ? (index) => numbers[index]! : undefined;
}

/** Reads the shared video fields of caps. GStreamer's frame rate of 0/1, which means variable, gives undefined. */
export function videoInfo(caps: Caps): VideoInfo {
  const display = numbersIn(caps.getString("mastering-display-info"), 10);
  const light = numbersIn(caps.getString("content-light-level"), 2);
  const frameRate = caps.getFraction("framerate");
  return {
    width: caps.getNumber("width"),
    height: caps.getNumber("height"),
    frameRate: frameRate?.numerator ? frameRate : undefined,
    pixelAspectRatio: caps.getFraction("pixel-aspect-ratio"),
    color: parseColorimetry(caps.getString("colorimetry") ?? ""),
    masteringDisplay: display && {
      red: [display(0), display(1)],
      green: [display(2), display(3)],
      blue: [display(4), display(5)],
      white: [display(6), display(7)],
      maxLuminance: display(8),
      minLuminance: display(9),
    },
    contentLightLevel: light && { maxCll: light(0), maxFall: light(1) },
  };
}
