import { BaseMux, type MuxPacket, type MuxStream } from "@sdk/base-elements";
import {
  buildFlacBlocks,
  buildFlacStreamInfo,
  buildFlacTags,
  FlacBlockType,
  type FlacStreamInfo,
  flacBlocks,
  parseFlacFrameHeader,
  parseFlacStreamInfo,
  parseFlacTags,
} from "@sdk/codecs";
import { defineElement, MediaError } from "@sdk/flow";
import { renumber } from "../renumber.js";

const MARKER = [0x66, 0x4c, 0x61, 0x43];
const STREAMINFO_OFFSET = 8;
const MAX_BLOCK_SIZE = 0xffffff;

/** Writes a FLAC file. Frames are numbered from zero, so that a piece of a stream is a valid file. */
export class FlacMux extends BaseMux {
  static readonly definition = defineElement({
    name: "flacmux",
    class: "Codec/Muxer",
    rank: 256,
    description: "Writes a FLAC file",
    extensions: ["flac"],
    pads: { sink: "audio/x-flac", src: "audio/x-flac" },
  });
  #source!: FlacStreamInfo;
  #written!: FlacStreamInfo;
  #frames = 0;
  #isRenumbered = false;

  protected override writeHeader([stream]: readonly MuxStream[]): void {
    const [streamInfo, ...others] = flacBlocks(stream!.caps);
    this.#source = parseFlacStreamInfo(streamInfo.data);
    // Until the end it is not known whether the frames are all of the source's.
    this.#written = { ...this.#source, minFrameSize: 0, maxFrameSize: 0, totalSamples: 0, md5: new Uint8Array(16) };
    this.#frames = 0;
    this.#isRenumbered = false;
    const isFromStart = !stream!.first || parseFlacFrameHeader(stream!.first.data)?.number === 0;
    const kept = others.filter(
      ({ type }) => type === FlacBlockType.Application || (type === FlacBlockType.CueSheet && isFromStart),
    );
    const { language } = stream!.info;
    const tags = { ...(language && language !== "und" && { language }), ...parseFlacTags(others), ...this.tags };
    const blocks = [{ ...streamInfo, data: buildFlacStreamInfo(this.#written) }, ...buildFlacTags(tags), ...kept];
    const fitting = blocks.filter(({ data }) => data.length <= MAX_BLOCK_SIZE);
    if (fitting.length < blocks.length) this.warn("flacmux has no place for a picture or comment of 16 MiB or more");
    this.warnLost("title", "priming");
    this.write(Uint8Array.from(MARKER));
    this.write(buildFlacBlocks(fitting));
  }

  protected writePacket(_stream: MuxStream, { data }: MuxPacket): void {
    if (data.length === 0) return;
    const header = parseFlacFrameHeader(data);
    if (!header) throw new MediaError("malformed", "a FLAC packet does not start with a frame header");
    const written = this.#written;
    const countsSamples = header.variableBlockSize || (header.number === written.totalSamples && !this.#isRenumbered);
    const number = countsSamples ? written.totalSamples : this.#frames;
    const frame = header.number === number ? data : renumber(data, header, number);
    this.#isRenumbered ||= frame !== data;
    this.#frames++;
    written.totalSamples += header.samples;
    written.minFrameSize = Math.min(written.minFrameSize || Infinity, frame.length);
    written.maxFrameSize = Math.max(written.maxFrameSize, frame.length);
    this.write(frame);
  }

  protected override writeTrailer(): void {
    if (!this.canRewrite) return;
    const isWhole = !this.#isRenumbered && this.#written.totalSamples === this.#source.totalSamples;
    const { md5 } = isWhole ? this.#source : this.#written;
    this.rewrite(STREAMINFO_OFFSET, buildFlacStreamInfo({ ...this.#written, md5 }));
  }
}
