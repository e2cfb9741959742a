import { Caps } from "@sdk/caps";
import { attempt, NalConverter, type NalStreamFormat, nalStreamFormat, parseAnnexB } from "@sdk/codecs";
import { MediaBuffer } from "@sdk/flow";
import type { Frame } from "./frame-reader.js";
import type { Picture, Syntax } from "./syntax.js";
import { UnitJoiner } from "./unit-joiner.js";
import { type Packet, VideoParse } from "./video-parse.js";

const ANNEX_B: NalStreamFormat = "byte-stream";

/** What differs between H.264 and H.265. */
export interface NalCodec {
  readonly mediaType: string;
  /** The length-prefixed formats. */
  readonly formats: readonly NalStreamFormat[];
  createSyntax(): Syntax;
  /** Whether the unit that starts at `at` is an access unit delimiter. */
  isDelimiter(data: Uint8Array, at: number): boolean;
}

/** What h264parse and h265parse share: they give the stream format that downstream prefers. */
export abstract class NalParse extends VideoParse {
  protected abstract readonly codec: NalCodec;
  #syntax: Syntax | undefined;
  #converter: NalConverter | undefined;
  #joiner!: UnitJoiner;
  #isAnnexB = false;
  #configuredFor: Caps | undefined;

  protected override start(): void {
    super.start();
    this.#syntax = this.#converter = this.#configuredFor = undefined;
  }

  protected override restart(): void {
    super.restart();
    this.#syntax?.reset();
  }

  protected override isFramed(caps: Caps): boolean {
    if (nalStreamFormat(caps) !== ANNEX_B) return true;
    return caps.getString("alignment") === "au" && this.isContained && !this.sinkPad.stream?.needsParser;
  }

  protected override describeFramed(caps: Caps): void {
    const converter = this.#converterFor(caps);
    if (this.#isAnnexB && converter.caps) this.describe(converter.caps);
  }

  protected override reframe(buffer: MediaBuffer, caps: Caps): void {
    const converter = this.#converterFor(caps);
    const { data } = buffer;
    if (converter.isUnchanged) {
      this.describe(converter.caps!);
      return this.stream.emitBuffer(buffer);
    }
    const warn = (): void => this.warn("a video packet has a NAL unit that is longer than itself, and is left out");
    const units = attempt(() => converter.split(data), warn);
    if (!units?.length) return;
    const packet = this.#convert(data, units, buffer.isKey, buffer.writable);
    if (!this.accept(packet)) return;
    this.describe(packet.caps);
    const converted = new MediaBuffer(packet.data, buffer);
    converted.writable ||= packet.data !== data;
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
    const packet = this.#convert(data, units, picture.key, buffer.writable);
    if (this.accept(packet)) this.emitWhole(packet, picture, buffer, next);
    return true;
  }

  #opensWithDelimiter(data: Uint8Array): boolean {
    const at = data[2] === 1 ? 3 : 4;
    const hasCode = data[0] === 0 && data[1] === 0 && data[at - 2] === 0 && data[at - 1] === 1;
    return hasCode && this.codec.isDelimiter(data, at);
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
    return this.#convert(data, units, picture.key, this.isWritable);
  }

  /** Converts the access unit `data`, of which `units` are views. Gives undefined until there are parameter sets. */
  #convert(data: Uint8Array, units: readonly Uint8Array[], key: boolean, writable: boolean): Packet | undefined {
    const converter = this.#converterFor(this.sinkPad.caps);
    const out = converter.convert(units, key);
    if (!out) return undefined;
    const caps = converter.caps!;
    if (out === units) return { data, caps };
    // Parameter sets that are added come first, and are no part of `data`.
    const inPlace = writable && !this.#isAnnexB && units.includes(out[0]!);
    return { data: inPlace ? this.#joiner.joinInPlace(data, out) : this.#joiner.join(out), caps };
  }

  #converterFor(given: Caps | undefined): NalConverter {
    if (this.#converter && given === this.#configuredFor) return this.#converter;
    const { mediaType } = this.codec;
    const caps = given?.name === mediaType ? given : Caps.of(mediaType);
    if (this.#converter) this.#converter.configure(caps);
    else {
      const format = this.#negotiate(nalStreamFormat(caps));
      this.#isAnnexB = format === ANNEX_B;
      this.#joiner = new UnitJoiner(this.#isAnnexB);
      this.#converter = new NalConverter(caps, format);
    }
    this.#configuredFor = given;
    return this.#converter;
  }

  /** Downstream's first choice decides. Where that allows several formats, the input's own costs least. */
  #negotiate(given: string): NalStreamFormat {
    const { mediaType, formats } = this.codec;
    const inputFormat = [...formats, ANNEX_B].find((format) => format === given) ?? formats[0]!;
    const candidates = [inputFormat, ...formats, ANNEX_B];
    for (const structure of this.srcPad.peerCaps().structures) {
      const allowed = Caps.from([structure]);
      const found = candidates.find((format) => allowed.canIntersect(Caps.of(mediaType, { "stream-format": format })));
      if (found) return found;
    }
    return inputFormat;
  }
}
