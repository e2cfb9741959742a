import { MILLISECOND } from "@sdk/flow";
import type { Packet } from "@sdk/media";

const MAX_BARS = 240;

/** The bytes of a file in equal spans of time. The spans double as the file goes on, so there are never many. */
export class Bitrate {
  /** The nanoseconds in one span. */
  span = 200 * MILLISECOND;
  bytes: number[] = [];
  /** The times of the video's key frames. */
  readonly keyFrames: number[] = [];
  #time = 0;

  add({ stream, data, pts, dts, key }: Packet): void {
    const time = Math.max(0, pts ?? dts ?? this.#time);
    while (time >= this.span * MAX_BARS) {
      this.span *= 2;
      this.bytes = this.bytes.flatMap((bytes, n, all) => (n % 2 ? [] : [bytes + (all[n + 1] ?? 0)]));
    }
    const index = Math.floor(time / this.span);
    while (this.bytes.length <= index) this.bytes.push(0);
    this.bytes[index]! += data.length;
    if (key && stream.type === "video") this.keyFrames.push(time);
    this.#time = time;
  }
}
