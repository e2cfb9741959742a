import { Caps } from "@sdk/caps";
import { attempt, parseAnnexB, parseLengthPrefixed } from "@sdk/codecs";
import { MediaBuffer } from "@sdk/flow";
import type { Frame } from "./frame-reader.js";
import type { NalCodec } from "./nal-codec.js";
import { ANNEX_B, formatOf, NalConverter } from "./nal-converter.js";
import type { Picture, Syntax } from "./syntax.js";
import { type Packet, VideoParse } from "./video-parse.js";

/** What h264parse and h265parse share: they give the stream format that downstream prefers. */
export abstract class NalParse extends VideoParse {
  protected abstract readonly codec: NalCodec;
  #syntax: Syntax | undefined;
  #converter: NalConverter | undefined;
  #inputFormat = ANNEX_B;
  #format: string | undefined;
  #configuredFor: Caps | undefined;

  protected override start(): void {
    super.start();
    this.#syntax = this.#converter = this.#format = this.#configuredFor = undefined;
  }

  protected override restart(): void {
    super.restart();
    this.#syntax?.reset();
  }

  protected override isFramed(caps: Caps): boolean {
    if (formatOf(this.codec, caps) !== ANNEX_B) return true;
    return caps.getString("alignment") === "au" && this.isContained && !this.sinkPad.stream?.needsParser;
  }

  protected override describeFramed(caps: Caps): void {
    const known = this.#converterFor(caps).describeEarly();
    if (known) this.describe(known);
  }

  protected override reframe(buffer: MediaBuffer, caps: Caps): void {
    const isUsual = caps === this.#configuredFor && !buffer.isKey && !buffer.meta && !this.srcPad.needsReconfigure;
    const meta = isUsual ? this.#converter!.prefixForLoneSlice(buffer.data) : undefined;
    if (!meta) return this.#convert(buffer, caps);
    const converted = new MediaBuffer(buffer.data.subarray(4), buffer);
    converted.meta = meta;
    this.stream.emitBuffer(converted);
  }

  #convert(buffer: MediaBuffer, caps: Caps): void {
    const converter = this.#converterFor(caps);
    const { data } = buffer;
    const { lengthSize } = converter;
    if (lengthSize > 0 && converter.configuration.length > 0 && this.#format === this.#inputFormat) {
      this.describe(converter.unchangedCaps);
      return this.stream.emitBuffer(buffer);
    }
    const warn = (): void => this.warn("a video packet has a NAL unit that is longer than itself, and is left out");
    const units = lengthSize ? attempt(() => parseLengthPrefixed(data, lengthSize), warn) : parseAnnexB(data);
    if (!units?.length) return;
    if (this.srcPad.needsReconfigure) {
      this.srcPad.needsReconfigure = false;
      converter.inPieces = this.srcPad.peer?.query({ type: "allocation", caps })?.meta?.includes("prefix") ?? false;
    }
    const packet = converter.convert(data, units, buffer.isKey, buffer.writable);
    if (!this.accept(packet)) return;
    this.describe(packet.caps);
    const converted = new MediaBuffer(packet.data, buffer);
    if (packet.prefix)
      converted.meta = buffer.meta ? { ...buffer.meta, prefix: packet.prefix } : { prefix: packet.prefix };
    else converted.writable ||= packet.data !== data;
    this.stream.emitBuffer(converted);
  }

  /** Most transport streams have one access unit in each PES packet, and open it with a delimiter. */
  protected override emitIfWhole(buffer: MediaBuffer, next: MediaBuffer | undefined): boolean | undefined {
    if (!next) return undefined;
    const { data, pts, dts } = buffer;
    if (pts === undefined || dts === undefined || next.pts === undefined) return false;
    if (!this.#opensWithDelimiter(data) || !this.#opensWithDelimiter(next.data)) return false;
    const syntax = this.#syntax ?? this.syntax();
    const units = parseAnnexB(data);
    let picture: Picture | undefined;
    let head: Uint8Array | undefined;
    for (let i = 0; i < units.length; i++) {
      const role = syntax.inspect(units[i]!, true);
      if (picture ? role !== "data" && role !== "suffix" : role === "data") return false;
      if (typeof role !== "object") continue;
      picture = role;
      head = units[i];
    }
    if (picture?.fields !== 2) return false;
    this.beginWhole(head!);
    const converter = this.#converterFor(this.sinkPad.caps);
    const packet = converter.convert(data, units, picture.key, buffer.writable);
    if (this.accept(packet)) this.emitWhole(packet, picture, buffer, next);
    return true;
  }

  #opensWithDelimiter(data: Uint8Array): boolean {
    const at = data[2] === 1 ? 3 : 4;
    const hasCode = data[0] === 0 && data[1] === 0 && data[at - 2] === 0 && data[at - 1] === 1;
    return hasCode && this.codec.kindOf(data, at) === "delimiter";
  }

  protected syntax(): Syntax {
    this.#syntax ??= this.codec.createSyntax();
    const stored = this.sinkPad.caps?.getBuffer("codec_data");
    for (const unit of stored ? parseAnnexB(stored) : []) this.#syntax.inspect(unit);
    return this.#syntax;
  }

  protected toPacket({ data, units: starts, picture }: Frame): Packet | undefined {
    const units: Uint8Array[] = [];
    for (let i = 0; i < starts.length; i++) {
      const start = starts[i]!;
      let end = i + 1 < starts.length ? starts[i + 1]! - 3 : data.length;
      while (end > start && data[end - 1] === 0) end--;
      if (end > start) units.push(data.subarray(start, end));
    }
    return this.#converterFor(this.sinkPad.caps).convert(data, units, picture.key, this.isWritable);
  }

  #converterFor(caps: Caps | undefined): NalConverter {
    if (this.#converter && caps === this.#configuredFor) return this.#converter;
    this.#inputFormat = formatOf(this.codec, caps);
    this.#format ??= this.#negotiate(this.#inputFormat);
    this.#converter ??= new NalConverter(this.codec, this.#format);
    this.#converter.configure(caps);
    this.#configuredFor = caps;
    return this.#converter;
  }

  /** Downstream's first choice decides. Where that allows several formats, the input's own costs least. */
  #negotiate(inputFormat: string): string {
    const { mediaType, formats } = this.codec;
    const candidates = [inputFormat, ...formats, ANNEX_B];
    for (const structure of this.srcPad.peerCaps().structures) {
      const allowed = Caps.from([structure]);
      const found = candidates.find((format) => allowed.canIntersect(Caps.of(mediaType, { "stream-format": format })));
      if (found) return found;
    }
    return inputFormat;
  }
}
