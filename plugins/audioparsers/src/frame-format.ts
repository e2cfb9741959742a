/** What framing needs from a frame's header. */
export interface Frame {
  /** Bytes in the frame with its header, or 0 if the format's `measure` must find that out. */
  readonly size: number;
  readonly samples: number;
  readonly sampleRate: number;
  /** In bits per second, where the header states it. */
  readonly bitrate?: number;
}

/** How the frames of one codec are recognised. It keeps no state: what a frame inherits is in `previous`. */
export interface FrameFormat<F extends Frame> {
  /** The bytes that `parse` and `continuation` may look at. */
  readonly headerSize: number;
  /** How many frames in a row prove that a sync word met in junk is real. */
  readonly proof: number;
  /** The header of the frame that starts a packet at `at`, if there is one. */
  parse(data: Uint8Array, at: number, previous: F | undefined): F | undefined;
  /** Whether two frames are of one stream. */
  matches(a: F, b: F): boolean;
  /** The size of a frame at `at` that belongs in the packet that `first` starts, or 0. */
  continuation?(data: Uint8Array, at: number, first: F): number;
  /** Completes the header of a frame with no stated size, from up to {@link MEASURE_SPAN} bytes. */
  measure?(data: Uint8Array): F | undefined;
}

/** The bytes that `measure` is given. */
export const MEASURE_SPAN = 8192;

/** E-AC-3 allows 8 programs, each with 8 dependent substreams. */
const MAX_PACKET_FRAMES = 72;

/** Where the packet that starts at `at` ends. The answer is final only if a whole header fits in `data` after it. */
export function packetEnd<F extends Frame>(format: FrameFormat<F>, data: Uint8Array, at: number, frame: F): number {
  let end = at + frame.size;
  if (!format.continuation) return end;
  for (let count = 1; count < MAX_PACKET_FRAMES; count++) {
    const size = format.continuation(data, end, frame);
    if (size === 0) break;
    end += size;
  }
  return end;
}
