import { ByteWriter } from "@sdk/bytes";
import { Id } from "../ids.js";
import { putInteger, uintLength } from "./ebml.js";

/** Collects cue points in their encoded form, about 20 bytes each. */
export class CueWriter {
  readonly #points = new ByteWriter();
  readonly #point = new Uint8Array(64);

  /** `cluster` counts from the segment's content, and `block` from the cluster's. */
  add(time: number, track: number, cluster: number, block: number, duration?: number): void {
    const point = this.#point;
    const positions = this.#put(2, Id.CueTime, time);
    let end = this.#put(positions + 2, Id.CueTrack, track);
    end = this.#put(end, Id.CueClusterPosition, cluster);
    end = this.#put(end, Id.CueRelativePosition, block);
    if (duration !== undefined) end = this.#put(end, Id.CueDuration, duration);
    point[0] = Id.CuePoint;
    point[1] = 0x80 | (end - 2);
    point[positions] = Id.CueTrackPositions;
    point[positions + 1] = 0x80 | (end - positions - 2);
    this.#points.putData(point.subarray(0, end));
  }

  /** The content of the Cues element. */
  take(): Uint8Array {
    return this.#points.take();
  }

  #put(offset: number, id: number, value: number): number {
    const length = uintLength(value);
    this.#point[offset] = id;
    this.#point[offset + 1] = 0x80 | length;
    return putInteger(this.#point, offset + 2, value, length);
  }
}
