import { ByteReader, ByteWriter } from "@sdk/bytes";
import { MediaError } from "@sdk/flow";

export const FILE_HEADER_BYTES = 32;
/** Each frame follows its size in 32 bits and its time in 64. All numbers are little-endian. */
export const FRAME_HEADER_BYTES = 12;

/** The start of an IVF file. */
export interface FileHeader {
  fourcc: string;
  width: number;
  height: number;
  /** One tick of a frame's time is `scale / rate` seconds. */
  rate: number;
  scale: number;
  /** The count of frames from libvpx, the length in ticks from FFmpeg 5, and 0 or all ones from a pipe. */
  length: number;
}

export function parseFileHeader(data: Uint8Array): FileHeader {
  const reader = new ByteReader(data);
  if (reader.getFourcc() !== "DKIF") throw new MediaError("malformed", "the input does not start with an IVF header");
  reader.skip(4); // The version, and the size of this header.
  return {
    fourcc: reader.getFourcc(),
    width: reader.getUint16LE(),
    height: reader.getUint16LE(),
    rate: reader.getUint32LE(),
    scale: reader.getUint32LE(),
    length: reader.getUint32LE(),
  };
}

export function buildFileHeader({ fourcc, width, height, rate, scale, length }: FileHeader): Uint8Array {
  const writer = new ByteWriter(FILE_HEADER_BYTES);
  writer.putFourcc("DKIF").putUint16LE(0).putUint16LE(FILE_HEADER_BYTES);
  writer.putFourcc(fourcc).putUint16LE(width).putUint16LE(height);
  return writer.putUint32LE(rate).putUint32LE(scale).putUint32LE(length).putUint32LE(0).take();
}
