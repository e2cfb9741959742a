import type { StreamDeclaration } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import { attempt, normalizeLanguage, unknownCaps, videoCaps, videoInfo } from "@sdk/codecs";
import type { StreamType } from "@sdk/flow";
import { ACM } from "../codec-ids.js";
import { DolbyVisionType, Id, TrackType } from "../ids.js";
import { type CodecSource, describeCodec, nameOfCodec, needsFrame, plainCaps } from "./codec-caps.js";
import { type ContentEncodings, readContentEncodings } from "./content-encodings.js";
import type { Master } from "./ebml.js";
import { countOf, omittedOfPicture, readOrientation, readPicture } from "./picture.js";

/** No frame or codec delay is longer than this many nanoseconds: an hour. */
const MAX_SPAN = 3.6e12;
const spanOf = (value: number | undefined): number | undefined => (value && value <= MAX_SPAN ? value : undefined);

function dolbyVisionRecord(entry: Master): Uint8Array | undefined {
  let record: Uint8Array | undefined;
  entry.forEach(Id.BlockAdditionMapping, (mapping) => {
    const type = mapping.uint(Id.BlockAddIDType);
    if (type === DolbyVisionType.dvcC || type === DolbyVisionType.dvvC)
      record ??= mapping.bytes(Id.BlockAddIDExtraData);
  });
  return record && new Uint8Array(record);
}

/** One TrackEntry. Times are nanoseconds. */
export class TrackEntry {
  readonly number: number;
  readonly type: StreamType;
  readonly codecId: string;
  readonly defaultDuration: number | undefined;
  readonly codecDelay: number;
  readonly encodings: ContentEncodings;
  readonly source: CodecSource;
  readonly #entry: Master;
  readonly #warn: (message: string) => void;

  constructor(entry: Master, maxPacketBytes: number, warn: (message: string) => void) {
    this.#entry = entry;
    this.number = entry.uint(Id.TrackNumber) ?? 0;
    this.#warn = (message) => warn(`track ${this.number}: ${message}`);
    this.codecId = entry.text(Id.CodecID) ?? "";
    const types = ["video", "audio", "subtitle"] as const;
    const isCues = /^D_WEBVTT\/(?!METADATA)/.test(this.codecId);
    this.type = isCues ? "subtitle" : (types.find((type) => TrackType[type] === entry.uint(Id.TrackType)) ?? "data");
    this.defaultDuration = spanOf(entry.uint(Id.DefaultDuration));
    this.codecDelay = spanOf(entry.uint(Id.CodecDelay)) ?? 0;
    this.encodings = readContentEncodings(entry.child(Id.ContentEncodings), maxPacketBytes);

    const audio = entry.child(Id.Audio);
    const stored = entry.child(Id.CodecPrivate).data;
    const decode = this.encodings.codecPrivate ?? ((data) => new Uint8Array(data));
    this.source = {
      id: this.codecId,
      codecPrivate: stored.length > 0 ? attempt(() => decode(stored), this.#warn) : undefined,
      sampleRate: countOf(audio.float(Id.SamplingFrequency)) ?? 8000,
      outputSampleRate: countOf(audio.float(Id.OutputSamplingFrequency)),
      channels: countOf(audio.uint(Id.Channels)) ?? 1,
      bitDepth: countOf(audio.uint(Id.BitDepth)),
      picture: readPicture(entry.child(Id.Video), this.defaultDuration, {}),
    };
  }

  /** Whether {@link declare} should be given the first key frame. */
  get needsFrame(): boolean {
    return !this.encodings.encrypted && !this.encodings.unsupported && needsFrame(this.source);
  }

  /** Describes the stream, from the entry and the first key frame as it is stored. */
  declare(storedFrame: Uint8Array | undefined): StreamDeclaration {
    const entry = this.#entry;
    const { encrypted, unsupported, frames } = this.encodings;
    if (unsupported) this.#warn(`it is compressed with ${unsupported}, which is not supported`);
    const describe = (): Caps | undefined =>
      describeCodec({ ...this.source, frame: storedFrame && frames ? frames(storedFrame) : storedFrame });
    const known = unsupported ? undefined : (attempt(describe, this.#warn) ?? plainCaps(this.source));
    const caps = this.#complete(known ?? unknownCaps(this.type, this.codecId));
    const needsParser =
      caps.getString("stream-format") === "byte-stream" ||
      (this.codecId === ACM && /^audio\/(mpeg|x-ac3|x-dts)$/.test(caps.name) && !caps.has("codec_data"));
    return {
      type: this.type,
      id: this.number,
      caps,
      codec: known ? undefined : nameOfCodec(this.codecId),
      language: normalizeLanguage(entry.text(Id.Language) ?? entry.text(Id.LanguageBCP47) ?? "eng"),
      title: entry.text(Id.Name),
      default: entry.uint(Id.FlagDefault) !== 0,
      forced: entry.uint(Id.FlagForced) === 1 || undefined,
      encryption: encrypted ? "webm-aes" : undefined,
      needsParser: (needsParser && !encrypted) || undefined,
      omitted: omittedOfPicture(entry.child(Id.Video), this.number),
      ...readOrientation(entry.child(Id.Video)),
    };
  }

  #complete(caps: Caps): Caps {
    const { sampleRate, outputSampleRate, channels } = this.source;
    if (this.type === "audio") {
      const rate = caps.getNumber("rate") ?? outputSampleRate ?? sampleRate;
      return caps.with({ rate, channels: caps.getNumber("channels") || channels });
    }
    if (this.type !== "video") return caps;
    const video = this.#entry.child(Id.Video);
    const described = videoCaps(caps, readPicture(video, this.defaultDuration, videoInfo(caps)));
    return described.with({
      "codec-alpha": video.uint(Id.AlphaMode) === 1 || undefined,
      "dolby-vision-config": dolbyVisionRecord(this.#entry),
    });
  }
}
