import type { MuxPacket } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import {
  type AudioFrameHeader,
  type AudioSpecificConfig,
  audioSpecificConfigOf,
  buildAdtsHeader,
  parseAdtsHeader,
  parseAudioSpecificConfig,
} from "@sdk/codecs";
import { MediaError } from "@sdk/flow";
import type { Framing } from "./framing.js";

function configOf(caps: Caps): AudioSpecificConfig {
  const record = audioSpecificConfigOf(caps);
  if (record) return parseAudioSpecificConfig(record);
  throw new MediaError("not-negotiated", "raw AAC needs codec_data, or a rate and channels, in its caps");
}

/** Gives raw AAC its ADTS headers, and leaves ADTS as it is. */
export class AacFraming implements Framing {
  /** Undefined for ADTS. */
  #config: AudioSpecificConfig | undefined;
  #frame: AudioFrameHeader | undefined;
  /** The header for each size of packet that has come. */
  readonly #headers = new Map<number, Uint8Array>();

  constructor(caps: Caps) {
    this.configure(caps);
  }

  configure(caps: Caps): void {
    this.#config = caps.getString("stream-format") === "raw" ? configOf(caps) : undefined;
    this.#frame = this.#config && parseAdtsHeader(buildAdtsHeader(this.#config, 1));
    this.#headers.clear();
  }

  prefix({ data: { length } }: MuxPacket): Uint8Array | undefined {
    if (!this.#config) return undefined;
    let header = this.#headers.get(length);
    if (!header) this.#headers.set(length, (header = buildAdtsHeader(this.#config, length)));
    return header;
  }

  measure(data: Uint8Array): AudioFrameHeader | undefined {
    return this.#frame ?? parseAdtsHeader(data);
  }
}
