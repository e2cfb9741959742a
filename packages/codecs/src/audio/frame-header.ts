/** What the header of every self-framing audio codec tells. */
export interface AudioFrameHeader {
  /** Bytes in the frame, with its header. */
  size: number;
  /** Samples per channel in the frame. */
  samples: number;
  sampleRate: number;
  channels: number;
}
