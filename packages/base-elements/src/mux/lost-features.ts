import type { Tags } from "@sdk/flow";
import type { MuxStream } from "./mux-stream.js";

/** Something that a container may have no place for. */
export type MuxFeature =
  "tags" | "images" | "language" | "title" | "dolby-vision" | "rotation" | "aspect-ratio" | "colorimetry" | "priming";

const IN_STREAM: Record<string, [words: string, isPresent: (stream: MuxStream) => unknown]> = {
  language: ["language", ({ info }) => info.language && info.language !== "und"],
  title: ["title", ({ info }) => info.title],
  "dolby-vision": ["Dolby Vision record", ({ caps }) => caps.has("dolby-vision-config")],
  rotation: ["rotation", ({ info }) => info.rotation || info.flipped],
  "aspect-ratio": [
    "pixel aspect ratio",
    ({ caps }) =>
      caps.getFraction("pixel-aspect-ratio")?.numerator !== caps.getFraction("pixel-aspect-ratio")?.denominator,
  ],
  colorimetry: ["colour information", ({ caps }) => caps.has("colorimetry")],
  priming: [
    "priming (the audio to skip at the start)",
    ({ info, first }) => info.type === "audio" && (first?.pts ?? 0) < 0,
  ],
};

/** Names those of `features` that the input has. */
export function lostFeatures(features: readonly MuxFeature[], streams: readonly MuxStream[], tags: Tags): string[] {
  // The name of the program that wrote the input is not true of the output.
  const names = Object.keys(tags).filter((name) => name !== "images" && name !== "encoder");
  return features.flatMap((feature) => {
    if (feature === "tags") return names.length > 0 ? [`the tags (${names.join(", ")})`] : [];
    if (feature === "images") return tags.images ? ["the cover art"] : [];
    const [words, isPresent] = IN_STREAM[feature]!;
    return streams.filter(isPresent).map(({ pad }) => `the ${words} of ${pad.name}`);
  });
}
