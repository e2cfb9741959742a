import { concatBytes } from "@sdk/bytes";
import { tagImages, tagTexts } from "@sdk/codecs";
import type { Tags } from "@sdk/flow";
import { Id } from "../ids.js";
import { IMAGE_NAMES, TAG_NAMES } from "../tag-names.js";
import { type Child, element, text, uint } from "./ebml.js";

/** The content of a Tags element: one flat list for the whole file, which is what most players read. */
export function tagElements(tags: Tags): Child[] {
  const simpleTags = tagTexts(tags).map(([name, value]) => {
    const known = TAG_NAMES.find(([common]) => common === name)?.[1];
    return element(Id.SimpleTag, text(Id.TagName, known ?? name.toUpperCase()), text(Id.TagString, value));
  });
  return simpleTags.length > 0 ? [element(Id.Tag, concatBytes([element(Id.Targets), ...simpleTags]))] : [];
}

/** The content of an Attachments element: the pictures, with the front cover under the name that players look for. */
export function attachedFiles(tags: Tags): Child[] {
  const counts = new Map<string, number>();
  return tagImages(tags).map(({ mime, data, description, kind = "front-cover" }, index) => {
    const stem = IMAGE_NAMES.find((entry) => entry[0] === kind)?.[1] ?? kind;
    const count = (counts.get(stem) ?? 0) + 1;
    counts.set(stem, count);
    const extension = mime === "image/jpeg" ? "jpg" : (/^image\/(\w+)/.exec(mime)?.[1] ?? "bin");
    return element(
      Id.AttachedFile,
      text(Id.FileDescription, description),
      text(Id.FileName, `${stem}${count > 1 ? `_${count}` : ""}.${extension}`),
      text(Id.FileMediaType, mime),
      element(Id.FileData, data),
      uint(Id.FileUID, index + 1),
    );
  });
}
