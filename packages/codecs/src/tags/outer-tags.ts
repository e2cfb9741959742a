import { decodeLatin1 } from "@sdk/strings";
import { hasMagic } from "../magic.js";
import { parseApeHeader, parseApeTag } from "./ape.js";
import { parseId3v1 } from "./id3v1.js";
import { parseId3v2, parseId3v2Header } from "./id3v2.js";
import type { Tags } from "./tags.js";

/** What reading the tags around a stream needs of its input. A demuxer's `ByteInput` fits. */
export interface TagInput {
  position: number;
  readonly size: number | undefined;
  peek(length: number): Generator<undefined, Uint8Array, void>;
}

/** How to read the tags around a stream. */
export interface OuterTagOptions {
  /** A larger tag is skipped with a warning. */
  readonly maxTagBytes: number;
  readonly warn: (message: string, offset: number) => void;
  /** Hears of what a tag holds that is not read, such as "the chapters". */
  readonly omit?: ((what: string) => void) | undefined;
}

interface TagBlock {
  readonly size: number;
  readonly parse?: (
    data: Uint8Array,
    warn: (message: string) => void,
    omit: OuterTagOptions["omit"],
  ) => Tags | undefined;
}

const ID3V1_SIZE = 128;
/** The extended ID3v1 block, "TAG+", lies just before the plain one. */
const ID3V1_EXTENSION_SIZE = 227;
const LYRICS3V1_MAX_SIZE = 5120;
/** No tagger stacks more than a few; the rest count as part of the stream. */
const MAX_BLOCKS = 64;

function* readBlock(input: TagInput, { size, parse }: TagBlock, options: OuterTagOptions): Generator<undefined, Tags> {
  const offset = input.position;
  const warn = (message: string): void => options.warn(message, offset);
  if (!parse) return {};
  if (size <= options.maxTagBytes) return parse(yield* input.peek(size), warn, options.omit) ?? {};
  warn(`a tag of ${size} bytes is over the limit of ${options.maxTagBytes} (maxTagBytes), and is skipped`);
  return {};
}

function blockStarting(head: Uint8Array): TagBlock | undefined {
  const id3 = parseId3v2Header(head);
  if (id3) return { size: id3.size, parse: parseId3v2 };
  const ape = parseApeHeader(head);
  return ape && (ape.isFooter ? { size: 32 } : { size: ape.size, parse: parseApeTag });
}

function blockEnding(tail: Uint8Array): TagBlock | undefined {
  const { length } = tail;
  const ape = length >= 32 ? parseApeHeader(tail, length - 32) : undefined;
  if (ape) return { size: ape.size, parse: parseApeTag };
  if (hasMagic(tail, "3DI", length - 10)) {
    const footer = Uint8Array.of(0x49, 0x44, 0x33, ...tail.subarray(-7));
    return blockStarting(footer);
  }
  if (hasMagic(tail, "LYRICS200", length - 9)) {
    const digits = decodeLatin1(tail.subarray(-15, -9));
    if (/^\d{6}$/.test(digits)) return { size: Number(digits) + 15 };
  }
  if (hasMagic(tail, "LYRICSEND", length - 9)) {
    const begin = decodeLatin1(tail).lastIndexOf("LYRICSBEGIN");
    if (begin >= 0) return { size: length - begin };
  }
  if (!hasMagic(tail, "TAG", length - ID3V1_SIZE)) return undefined;
  const isExtended = hasMagic(tail, "TAG+", length - ID3V1_SIZE - ID3V1_EXTENSION_SIZE);
  return { size: ID3V1_SIZE + (isExtended ? ID3V1_EXTENSION_SIZE : 0), parse: parseId3v1 };
}

/** Reads the ID3v2 and APE tags at the input's position, and moves past them. The first to give a name wins. */
export function* readLeadingTags(input: TagInput, options: OuterTagOptions): Generator<undefined, Tags, void> {
  let tags: Tags = {};
  for (let count = 0; count < MAX_BLOCKS; count++) {
    const block = blockStarting(yield* input.peek(32));
    if (!block) break;
    tags = { ...(yield* readBlock(input, block, options)), ...tags };
    input.position += block.size;
  }
  return tags;
}

/**
 * Reads the ID3v1, APE and appended ID3v2 tags that end an input of known size, and steps over Lyrics3. It looks no
 * further back than the position, and leaves that as it was. `end` is where the stream before the tags ends.
 */
export function* readTrailingTags(
  input: TagInput,
  options: OuterTagOptions,
): Generator<undefined, { tags: Tags; end: number }, void> {
  const start = input.position;
  let end = input.size ?? Infinity;
  let tags: Tags = {};
  for (let count = 0; count < MAX_BLOCKS && end > start && end < Infinity; count++) {
    input.position = Math.max(start, end - LYRICS3V1_MAX_SIZE);
    const block = blockEnding(yield* input.peek(end - input.position));
    if (!block || block.size > end - start) break;
    input.position = end -= block.size;
    const found = yield* readBlock(input, block, options);
    // ID3v1 cuts its text short, so any other tag is better.
    tags = block.parse === parseId3v1 ? { ...found, ...tags } : { ...tags, ...found };
  }
  input.position = start;
  return { tags, end };
}
