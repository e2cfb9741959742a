import { concatBytes } from "@sdk/bytes";
import { Caps } from "@sdk/caps";
import { codecString, parseAnnexB, type VideoInfo, videoCaps, videoInfo } from "@sdk/codecs";
import type { BufferMeta } from "@sdk/flow";
import type { NalCodec, SetKind, UnitKind } from "./nal-codec.js";
import { ParameterSets } from "./parameter-sets.js";
import { annexBPrefix, UnitJoiner } from "./unit-joiner.js";
import type { Packet } from "./video-parse.js";

/** The stream format with start codes. */
export const ANNEX_B = "byte-stream";

/** The stream format that caps give or imply. */
export function formatOf(codec: NalCodec, caps: Caps | undefined): string {
  return caps?.getString("stream-format") ?? (caps?.getBuffer("codec_data")?.[0] === 1 ? codec.formats[0] : ANNEX_B);
}

const isSet = (kind: UnitKind): kind is SetKind => kind === "sps" || kind === "pps" || kind === "vps";

/**
 * Puts access units into one stream format, and describes them.
 *
 * `codec_data` holds the parameter sets of the first picture and never changes, as few containers could store that.
 * From the first set that differs, sets stay in the packets, and every key frame has them.
 */
export class NalConverter {
  /** The size of the input's lengths, or 0 if it has start codes. */
  lengthSize = 0;
  /** The units that the input's caps hold. */
  configuration: readonly Uint8Array[] = [];
  /** The caps for packets that need no conversion. */
  unchangedCaps!: Caps;
  /** Whether downstream takes a packet in pieces. */
  inPieces = false;

  readonly #joiner: UnitJoiner;
  readonly #codec: NalCodec;
  readonly #format: string;
  readonly #sets: ParameterSets;
  /** What has gone before a packet of one slice, by the header of its unit. */
  readonly #loneSlices = new Map<number, BufferMeta>();
  #declared: VideoInfo = {};
  #record: Uint8Array | undefined;
  #inBand: boolean;
  /** Whether the next packet needs the sets, even if it has some or is no key frame. */
  #owesSets = false;
  #caps: Caps | undefined;
  #described: VideoInfo | undefined;

  constructor(codec: NalCodec, format: string) {
    this.#codec = codec;
    this.#format = format;
    this.#sets = new ParameterSets(codec);
    this.#joiner = new UnitJoiner(format === ANNEX_B);
    this.#inBand = format !== codec.formats[0];
  }

  /** Takes the input's caps, at first and when they change. */
  configure(caps: Caps | undefined): void {
    const data = caps?.getBuffer("codec_data");
    const annexB = formatOf(this.#codec, caps) === ANNEX_B;
    const record = data && !annexB ? this.#codec.parseRecord(data) : undefined;
    this.lengthSize = annexB ? 0 : (record?.lengthSize ?? 4);
    this.configuration = record?.units ?? (data ? parseAnnexB(data) : []);
    this.#declared = caps?.isFixed ? videoInfo(caps) : {};
    this.#described = undefined;
    this.#loneSlices.clear();
    this.#owesSets = this.configuration.length > 0;
    for (const unit of this.configuration) this.#note(this.#codec.kindOf(unit), unit);
    this.unchangedCaps = this.#capsOf(this.#sets.info ?? {}, data);
  }

  /** The caps to come, if the input's caps settle them. A record has to wait for the sets of the first picture. */
  describeEarly(): Caps | undefined {
    return this.#format === ANNEX_B && this.#sets.isComplete ? this.#describe() : undefined;
  }

  /** Converts the access unit `data`, of which `units` are views. Gives undefined until there are parameter sets. */
  convert(data: Uint8Array, units: readonly Uint8Array[], key: boolean, writable: boolean): Packet | undefined {
    const codec = this.#codec;
    const caps = this.#caps;
    // A short cut for most frames of most transport streams: a delimiter to drop, and one slice to give its length.
    const isUsual = units.length === 2 && writable && !key && !this.#owesSets && this.#record && this.#described;
    if (isUsual && caps && codec.kindOf(units[0]!) === "delimiter" && codec.kindOf(units[1]!) === "slice") {
      return { data: this.#joiner.prefixInPlace(data, units[1]!), caps };
    }
    return this.#convertAny(data, units, key, writable);
  }

  #convertAny(data: Uint8Array, units: readonly Uint8Array[], key: boolean, writable: boolean): Packet | undefined {
    const codec = this.#codec;
    const annexB = this.#format === ANNEX_B;
    // Taken before the unit's own sets are noted, which must be able to replace them.
    const missing = this.#owesSets || (key && !this.#hasEverySet(units)) ? this.#setsToRepeat() : undefined;
    const kept: Uint8Array[] = [];
    let slice: Uint8Array | undefined;
    let described = this.#caps !== undefined;
    for (const unit of units) {
      const kind = codec.kindOf(unit);
      if (kind === "slice" && !slice) {
        slice = unit;
        described ||= this.#begin();
      }
      this.#note(kind, unit);
      if (annexB || kind !== "delimiter") kept.push(unit);
    }
    if (!described) {
      this.#owesSets = true;
      return undefined;
    }
    this.#owesSets = false;
    const caps = this.#describe();
    const out = this.#inBand ? kept : kept.filter((unit) => !isSet(codec.kindOf(unit)));
    if (out.length === 0) return undefined;
    const added = this.#inBand && missing?.length ? missing : undefined;
    if (annexB && this.lengthSize === 0 && !added) return { data, caps };

    const delimited = annexB && codec.kindOf(out[0]!) === "delimiter";
    if (added) out.splice(delimited ? 1 : 0, 0, ...added);
    if (annexB && !delimited && slice) out.unshift(codec.delimiter(slice));
    if (annexB && this.inPieces) {
      const prefix = annexBPrefix(out);
      if (slice && units.length === 1 && !added && this.lengthSize === 4) {
        const header = (slice[0]! << 8) | (codec.headerBytes > 1 ? slice[1]! : 0);
        this.#loneSlices.set(header, { prefix: [concatBytes(prefix)] });
      }
      return { data: out.at(-1)!, prefix, caps };
    }
    const inPlace = writable && !annexB && !added;
    return { data: inPlace ? this.#joiner.joinInPlace(data, out) : this.#joiner.join(out), caps };
  }

  /**
   * A short cut for most packets of most files, where downstream takes pieces: a length and one slice, of a picture
   * that is no key frame. Gives the metadata that makes it Annex B without its length, or undefined for any other.
   */
  prefixForLoneSlice(data: Uint8Array): BufferMeta | undefined {
    const length = (data[0]! << 24) | (data[1]! << 16) | (data[2]! << 8) | data[3]!;
    if (length !== data.length - 4 || length < 2 || this.#owesSets || !this.inPieces) return undefined;
    return this.#loneSlices.get((data[4]! << 8) | (this.#codec.headerBytes > 1 ? data[5]! : 0));
  }

  #note(kind: UnitKind, unit: Uint8Array): void {
    if (isSet(kind) && !this.#sets.add(kind, unit) && this.#record) this.#inBand = true;
  }

  #hasEverySet(units: readonly Uint8Array[]): boolean {
    return this.#codec.setKinds.every((kind) => units.some((unit) => this.#codec.kindOf(unit) === kind));
  }

  #setsToRepeat(): Uint8Array[] {
    const { vps, sps, pps } = this.#sets.lists;
    return [...vps, ...sps, ...pps, ...this.configuration.filter((unit) => this.#codec.kindOf(unit) === "other")];
  }

  #begin(): boolean {
    if (!this.#sets.isComplete) return false;
    if (this.#format !== ANNEX_B) this.#record = this.#codec.buildRecord(this.#sets.lists, this.#inBand);
    return true;
  }

  #describe(): Caps {
    const info = this.#sets.info!;
    if (this.#caps && info === this.#described) return this.#caps;
    this.#described = info;
    this.#caps = this.#capsOf(info, this.#record);
    if (this.#record) return this.#caps;
    // With no codec_data, nothing else in the caps tells a decoder the profile and level.
    const { sps, vps } = this.#sets.lists;
    const record = this.#codec.buildRecord({ vps, sps: sps.slice(-1), pps: [] }, true);
    this.#caps = this.#caps.with({ "codec-string": codecString(this.#caps.with({ codec_data: record })) });
    return this.#caps;
  }

  /** The container knows best how to show the picture, and the stream knows best what size it is. */
  #capsOf(info: VideoInfo, record: Uint8Array | undefined): Caps {
    const caps = Caps.of(this.#codec.mediaType, { "stream-format": this.#format, alignment: "au", codec_data: record });
    return [info, this.#declared, { width: info.width, height: info.height }].reduce<Caps>(videoCaps, caps);
  }
}
