import { concatBytes } from "@sdk/bytes";
import type { Caps } from "@sdk/caps";
import {
  buildFlacBlocks,
  buildFlacStreamInfo,
  buildFlacTags,
  buildOpusHead,
  buildVorbisComment,
  FlacBlockType,
  flacBlocks,
  parseFlacStreamInfo,
  parseFlacTags,
  parseOpusHead,
} from "@sdk/codecs";
import { MediaError, type Tags } from "@sdk/flow";

const MAX_FLAC_BLOCK = 0xffffff;
const latin1 = (text: string): Uint8Array => Uint8Array.from(text, (character) => character.charCodeAt(0));

function flacHeaders(caps: Caps, tags: Tags, isWhole: boolean): Uint8Array[] {
  const [streamInfo, ...others] = flacBlocks(caps);
  const unknown = { ...parseFlacStreamInfo(streamInfo.data), totalSamples: 0, md5: new Uint8Array(16) };
  const blocks = [
    isWhole ? streamInfo : { ...streamInfo, data: buildFlacStreamInfo(unknown) },
    ...buildFlacTags({ ...parseFlacTags(others), ...tags }),
    ...others.filter(({ type }) => type === FlacBlockType.Application),
  ];
  if (blocks.some(({ data }) => data.length > MAX_FLAC_BLOCK)) {
    throw new MediaError("limit", "FLAC has no place for a picture or comment of 16 MiB or more");
  }
  const joined = buildFlacBlocks(blocks);
  let at = 0;
  const [first, ...rest] = blocks.map(({ data }) => joined.subarray(at, (at += 4 + data.length)));
  const count = Uint8Array.of(rest.length >> 8, rest.length);
  return [concatBytes([latin1("\x7fFLAC\x01\0"), count, latin1("fLaC"), first!]), ...rest];
}

/** What the header packets say beside the caps. */
export interface HeaderFacts {
  readonly tags: Tags;
  /** For Opus, the samples before time zero, if the stream has any. */
  readonly preSkip?: number | undefined;
  /** For FLAC, whether the frames are known to be all that STREAMINFO counts and sums. */
  readonly isWhole?: boolean | undefined;
}

/** The header packets of a stream, with a new comment. */
export function buildHeaders(caps: Caps, { tags, preSkip, isWhole = false }: HeaderFacts): Uint8Array[] {
  if (caps.name === "audio/x-flac") return flacHeaders(caps, tags, isWhole);
  const [first, , ...rest] = caps.getBuffers("streamheader") ?? [];
  const comment = buildVorbisComment(tags);
  if (caps.name === "audio/x-opus") {
    const head = first ? parseOpusHead(first) : { channels: caps.getNumber("channels") ?? 2, preSkip: 0 };
    return [buildOpusHead({ ...head, preSkip: preSkip ?? head.preSkip }), concatBytes([latin1("OpusTags"), comment])];
  }
  if (!first) throw new MediaError("not-negotiated", `${caps.name} needs a streamheader in its caps`);
  if (caps.name === "audio/x-speex") return [first, comment, ...rest];
  const parts =
    caps.name === "video/x-theora" ? [latin1("\x81theora"), comment] : [latin1("\x03vorbis"), comment, latin1("\x01")];
  return [first, concatBytes(parts), ...rest];
}
