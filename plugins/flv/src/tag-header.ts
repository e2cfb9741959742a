import type { ByteInput, Reading } from "@sdk/base-elements";

export const TAG_HEADER_BYTES = 11;
/** Each tag is followed by its whole size. */
export const BACK_POINTER_BYTES = 4;

export const TagType = { Audio: 8, Video: 9, Script: 18 } as const;

/** The header of a tag (FLV specification 10.1, E.4.1). */
export interface TagHeader {
  readonly type: number;
  readonly encrypted: boolean;
  /** The bytes in its body. */
  readonly size: number;
  /** The decoding time in milliseconds. */
  readonly time: number;
}

const uint24 = (data: Uint8Array, at: number): number => (data[at]! << 16) | (data[at + 1]! << 8) | data[at + 2]!;

/** Reads a tag's header, or gives undefined if the bytes cannot be one. */
export function parseTagHeader(data: Uint8Array, at = 0): TagHeader | undefined {
  const type = data[at]! & 0xdf;
  if (type !== TagType.Audio && type !== TagType.Video && type !== TagType.Script) return undefined;
  // The stream ID is always 0, though some recorders of RTMP leave the connection's own small number there.
  if (at + TAG_HEADER_BYTES > data.length || uint24(data, at + 8) > 0xff) return undefined;
  const time = (data[at + 7]! << 24) | uint24(data, at + 4);
  return { type, encrypted: type !== data[at], size: uint24(data, at + 1), time };
}

/** The bytes from one tag to the next. */
export const spanOf = ({ size }: TagHeader): number => TAG_HEADER_BYTES + size + BACK_POINTER_BYTES;

/** Moves on to the next tag that its back pointer confirms, or else to the end of the input or past `limit`. */
export function* findTag(input: ByteInput, limit = Infinity): Reading<TagHeader | undefined> {
  const { keepFrom } = input;
  while (input.position < limit) {
    const data = yield* input.window(TAG_HEADER_BYTES);
    if (data.length < TAG_HEADER_BYTES) {
      input.skip(data.length);
      break;
    }
    let at = 0;
    while (at + TAG_HEADER_BYTES <= data.length && !parseTagHeader(data, at)) at++;
    const tag = parseTagHeader(data, at);
    input.skip(at);
    if (!tag) continue;

    const start = input.position;
    input.keepFrom = keepFrom ?? start;
    input.skip(TAG_HEADER_BYTES + tag.size);
    const back = yield* input.peek(BACK_POINTER_BYTES);
    input.keepFrom = keepFrom;
    input.position = start;
    if (back.length === 4 && back[0]! * 2 ** 24 + uint24(back, 1) === TAG_HEADER_BYTES + tag.size) return tag;
    input.skip(1);
  }
  return undefined;
}
