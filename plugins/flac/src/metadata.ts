import type { ByteInput, Reading } from "@sdk/base-elements";
import { type FlacBlock, FlacBlockType, type OuterTagOptions, parseFlacBlockHeader } from "@sdk/codecs";
import { MediaError } from "@sdk/flow";
import { decodeLatin1 } from "@sdk/strings";

/** Some taggers leave this much padding that their ID3 tag does not count. */
const MARKER_SPAN = 4100;
const MAX_BLOCKS = 4096;
/** A frame's first byte reads as this type, which is forbidden for that reason. */
const FRAME_TYPE = 127;

/** Reads the `fLaC` marker and the metadata blocks, without padding, and moves to the frames. */
export function* readMetadata(input: ByteInput, { maxTagBytes, warn }: OuterTagOptions): Reading<FlacBlock[]> {
  let marker = decodeLatin1(yield* input.peek(4)).indexOf("fLaC");
  if (marker < 0) marker = decodeLatin1(yield* input.peek(MARKER_SPAN)).indexOf("fLaC");
  if (marker < 0) throw new MediaError("malformed", "the input does not start with FLAC's marker, fLaC");
  input.skip(marker + 4);
  const blocks: FlacBlock[] = [];
  for (let count = 0, room = maxTagBytes, isLast = false; !isLast; count++) {
    if (count === MAX_BLOCKS) throw new MediaError("limit", `the input has over ${MAX_BLOCKS} metadata blocks`);
    const offset = input.position;
    const head = yield* input.read(4);
    const { type, last, size } = parseFlacBlockHeader(head);
    if (type === FRAME_TYPE) {
      warn("the last metadata block is not marked as the last", offset);
      input.position = offset;
      break;
    }
    isLast = last;
    if (type === FlacBlockType.Padding) input.skip(size);
    else if (count === 0 || size <= room) {
      room -= size;
      blocks.push({ type, data: new Uint8Array(yield* input.read(size)) });
    } else {
      warn(
        `a metadata block of ${size} bytes is over the limit of ${maxTagBytes} (maxTagBytes), and is skipped`,
        offset,
      );
      input.skip(size);
    }
  }
  return blocks;
}
