import { Caps } from "@sdk/caps";
import { codecString } from "../codec-string.js";
import { CodecError } from "../error.js";
import { parseAnnexB, parseLengthPrefixed } from "./nal.js";
import { H264, H265, type NalCodec, type NalStreamFormat, type SetKind, type UnitKind } from "./nal-codec.js";
import { ParameterSets } from "./parameter-sets.js";
import { type VideoInfo, videoCaps, videoInfo } from "./video-info.js";

const ANNEX_B = "byte-stream";

const isSet = (kind: UnitKind): kind is SetKind => kind === "sps" || kind === "pps" || kind === "vps";

/** The `stream-format` that H.264 or H.265 caps give or imply. */
export function nalStreamFormat(caps: Caps): string {
  const implied = caps.getBuffer("codec_data")?.[0] === 1 && (caps.name === "video/x-h265" ? H265 : H264).formats[0];
  return caps.getString("stream-format") ?? (implied || ANNEX_B);
}

/**
 * Gives H.264 or H.265 access units the parameter sets and delimiters that a `stream-format` calls for, and describes
 * them. It works on views of NAL units, which the caller joins: with 4-byte lengths, unless the format is Annex B.
 *
 * `codec_data` holds the parameter sets of the first picture and never changes, as few containers could store that.
 * From the first set that differs, sets stay in the packets, and every key frame has them.
 */
export class NalConverter {
  readonly #codec: NalCodec;
  readonly #format: string;
  readonly #sets: ParameterSets;
  #input: Caps;
  #lengthSize = 0;
  /** The units that the input's caps hold. */
  #configuration: readonly Uint8Array[] = [];
  #isUnchanged = false;
  #record: Uint8Array | undefined;
  #inBand: boolean;
  #hasBegun = false;
  /** Whether the next packet needs the sets, even if it has some or is no key frame. */
  #owesSets = false;
  #caps: Caps | undefined;
  #described: VideoInfo | undefined;

  /** `input` is `video/x-h264` or `video/x-h265`, and `format` is the `stream-format` to give. */
  constructor(input: Caps, format: NalStreamFormat) {
    if (!/^video\/x-h26[45]$/.test(input.name)) throw new CodecError("unsupported", `${input.name} has no NAL units`);
    this.#codec = input.name === "video/x-h265" ? H265 : H264;
    if (format !== ANNEX_B && !this.#codec.formats.includes(format)) {
      throw new CodecError("unsupported", `${input.name} has no stream-format "${format}"`);
    }
    this.#input = input;
    this.#format = format;
    this.#sets = new ParameterSets(this.#codec);
    this.#inBand = format !== this.#codec.formats[0];
    this.configure(input);
  }

  /** The size of the input's lengths, or 0 if it has start codes. */
  get lengthSize(): number {
    return this.#lengthSize;
  }

  /**
   * Whether the input's packets and `codec_data` are in the format already. Then `caps` describes them as they are,
   * with their own size of length, so pass them on without `convert`.
   */
  get isUnchanged(): boolean {
    return this.#isUnchanged;
  }

  /** The output's caps, once the parameter sets settle them. They are the same object until they change. */
  get caps(): Caps | undefined {
    const info = this.#sets.info;
    if (this.#caps && info === this.#described) return this.#caps;
    if (this.#isUnchanged) this.#caps = this.#capsOf(info ?? {}, this.#input.getBuffer("codec_data"));
    else if (this.#record) this.#caps = this.#capsOf(info!, this.#record);
    else if (this.#format === ANNEX_B && this.#sets.isComplete) this.#caps = this.#annexBCaps(info!);
    this.#described = info;
    return this.#caps;
  }

  /** Takes new caps of the input, which must be of the same codec. */
  configure(input: Caps): void {
    if (input.name !== this.#input.name) {
      throw new CodecError("unsupported", `${this.#input.name} cannot go on as ${input.name}`);
    }
    const data = input.getBuffer("codec_data");
    const format = nalStreamFormat(input);
    const record = data && format !== ANNEX_B ? this.#codec.parseRecord(data) : undefined;
    this.#input = input;
    this.#lengthSize = format === ANNEX_B ? 0 : (record?.lengthSize ?? 4);
    this.#configuration = record?.units ?? (data ? parseAnnexB(data) : []);
    this.#owesSets = this.#configuration.length > 0;
    this.#isUnchanged = this.#owesSets && this.#lengthSize > 0 && format === this.#format;
    this.#caps = undefined;
    for (const unit of this.#configuration) this.#note(this.#codec.kindOf(unit), unit);
  }

  /** Views of the units in a packet of the input. */
  split(packet: Uint8Array): Uint8Array[] {
    return this.#lengthSize > 0 ? parseLengthPrefixed(packet, this.#lengthSize) : parseAnnexB(packet);
  }

  /**
   * The units to write for an access unit, or undefined until there are parameter sets to decode it with.
   * Gives `units` itself for Annex B that can stay as it is.
   */
  convert(units: readonly Uint8Array[], key: boolean): readonly Uint8Array[] | undefined {
    const codec = this.#codec;
    // A short cut for most frames of most transport streams: a delimiter to drop, and one slice.
    const isUsual = units.length === 2 && !key && !this.#owesSets && this.#record;
    if (isUsual && codec.kindOf(units[0]!) === "delimiter" && codec.kindOf(units[1]!) === "slice") return [units[1]!];
    return this.#convertAny(units, key);
  }

  #convertAny(units: readonly Uint8Array[], key: boolean): readonly Uint8Array[] | undefined {
    const codec = this.#codec;
    const annexB = this.#format === ANNEX_B;
    // Taken before the unit's own sets are noted, which must be able to replace them.
    const missing = this.#owesSets || (key && !this.#hasEverySet(units)) ? this.#setsToRepeat() : undefined;
    const kept: Uint8Array[] = [];
    let slice: Uint8Array | undefined;
    if (annexB) this.#hasBegun ||= this.#sets.isComplete;
    for (const unit of units) {
      const kind = codec.kindOf(unit);
      if (kind === "slice" && !slice) {
        slice = unit;
        this.#hasBegun ||= this.#begin();
      }
      this.#note(kind, unit);
      if (annexB || kind !== "delimiter") kept.push(unit);
    }
    this.#owesSets = !this.#hasBegun;
    const out = this.#inBand ? kept : kept.filter((unit) => !isSet(codec.kindOf(unit)));
    if (!this.#hasBegun || out.length === 0) return undefined;
    const added = this.#inBand && missing?.length ? missing : undefined;
    if (annexB && this.#lengthSize === 0 && !added) return units;

    const delimited = annexB && codec.kindOf(out[0]!) === "delimiter";
    if (added) out.splice(delimited ? 1 : 0, 0, ...added);
    if (annexB && !delimited && slice) out.unshift(codec.delimiter(slice));
    return out;
  }

  #note(kind: UnitKind, unit: Uint8Array): void {
    if (isSet(kind) && !this.#sets.add(kind, unit) && this.#record) this.#inBand = true;
  }

  #hasEverySet(units: readonly Uint8Array[]): boolean {
    return this.#codec.setKinds.every((kind) => units.some((unit) => this.#codec.kindOf(unit) === kind));
  }

  #setsToRepeat(): Uint8Array[] {
    const { vps, sps, pps } = this.#sets.lists;
    return [...vps, ...sps, ...pps, ...this.#configuration.filter((unit) => this.#codec.kindOf(unit) === "other")];
  }

  #begin(): boolean {
    if (!this.#sets.isComplete) return false;
    if (this.#format !== ANNEX_B) this.#record = this.#codec.buildRecord(this.#sets.lists, this.#inBand);
    return true;
  }

  /** With no codec_data, nothing else in the caps tells a decoder the profile and level. */
  #annexBCaps(info: VideoInfo): Caps {
    const caps = this.#capsOf(info, undefined);
    const { sps, vps } = this.#sets.lists;
    const record = this.#codec.buildRecord({ vps, sps: sps.slice(-1), pps: [] }, true);
    return caps.with({ "codec-string": codecString(caps.with({ codec_data: record })) });
  }

  /** The container knows best how to show the picture, and the stream knows best what size it is. */
  #capsOf(info: VideoInfo, record: Uint8Array | undefined): Caps {
    const input = this.#input;
    const caps = Caps.of(input.name, { "stream-format": this.#format, alignment: "au", codec_data: record });
    const declared = input.isFixed ? videoInfo(input) : {};
    return [info, declared, { width: info.width, height: info.height }].reduce<Caps>(videoCaps, caps);
  }
}
