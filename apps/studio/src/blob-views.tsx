import type { TagImage } from "@sdk/flow";
import type { VNode } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import { formatBytes } from "./format.js";

function useObjectUrl(blob: Blob): string {
  const url = useMemo(() => URL.createObjectURL(blob), [blob]);
  useEffect(() => () => URL.revokeObjectURL(url), [url]);
  return url;
}

/** A link that saves a Blob. */
export function Download({ blob, name }: { blob: Blob; name: string }): VNode {
  return (
    <a class="button" href={useObjectUrl(blob)} download={name}>
      Save <bdi>{name}</bdi> ({formatBytes(blob.size)})
    </a>
  );
}

/** A picture from a file's tags. */
export function Cover({ image }: { image: TagImage }): VNode {
  // The file's own MIME type is not used: as SVG or HTML, the picture could run scripts in a tab of its own.
  const blob = useMemo(() => new Blob([image.data.slice()], { type: "image/png" }), [image]);
  return <img class="cover" src={useObjectUrl(blob)} alt={image.description || image.kind || "Cover art"} />;
}
