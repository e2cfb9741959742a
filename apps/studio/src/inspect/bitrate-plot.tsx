import { SECOND } from "@sdk/flow";
import type { VNode } from "preact";
import { formatBitrate, formatTime } from "../format.js";
import type { Bitrate } from "./bitrate.js";

const WIDTH = 1000;

/** Bars of bitrate, with a tick under each key frame. While the file is being read, they fill in from the left. */
export function BitratePlot({ bitrate, duration = 0 }: { bitrate: Bitrate; duration: number | undefined }): VNode {
  const { span, bytes, keyFrames } = bitrate;
  // A file may run on past the duration that it declares.
  const length = duration > Math.max(0, bytes.length - 1) * span ? duration : Math.max(1, bytes.length) * span;
  const peak = Math.max(1, ...bytes);
  const step = (span / length) * WIDTH;
  const bars = bytes.map((size, n) => `M${n * step} 100v${(-100 * size) / peak}h${step * 0.85}V100z`);
  const ticks = new Set(keyFrames.map((time) => `M${Math.round((time / length) * WIDTH) + 2} 103v7`));
  return (
    <figure class="plot">
      <figcaption>
        <span>Peak {formatBitrate((peak * 8 * SECOND) / span)}</span>
        {keyFrames.length > 0 && <span class="key">Key frames: {keyFrames.length}</span>}
      </figcaption>
      <svg role="img" aria-label="Bitrate over time" viewBox={`0 0 ${WIDTH} 110`} preserveAspectRatio="none">
        <path class="bars" d={bars.join("")} />
        <path class="ticks" d={[...ticks].join("")} />
      </svg>
      <div>
        {[0, 0.5, 1].map((part) => (
          <span key={part}>{formatTime(part * length)}</span>
        ))}
      </div>
    </figure>
  );
}
