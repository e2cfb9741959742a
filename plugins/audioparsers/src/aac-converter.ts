import type { DemuxStream } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import {
  type AdtsHeader,
  type AudioSpecificConfig,
  aacCaps,
  adtsAudioSpecificConfig,
  adtsCaps,
  buildAdtsHeader,
  loasPayloads,
  parseAdtsHeader,
  parseAudioSpecificConfig,
  parseStreamMuxConfig,
  type StreamMuxConfig,
} from "@sdk/codecs";
import { BufferFlags, MediaBuffer, MediaError } from "@sdk/flow";

/** Small frames are cut from blocks of this size, as an allocation for each costs more than its copy. */
const BLOCK_SIZE = 65_536;
/** The first three bits of a raw data block that opens with a program config element. */
const ID_PCE = 5;

/** Emits AAC packets of any form as raw packets or ADTS frames, and keeps the stream's caps true. */
export class AacConverter {
  readonly #stream: DemuxStream;
  readonly #toAdts: boolean;
  #caps: Caps | undefined;
  #config: AudioSpecificConfig | undefined;
  #record: Uint8Array | undefined;
  /** The ADTS header for each size of packet that has come. */
  readonly #headers = new Map<number, Uint8Array>();
  #adtsKey = -1;
  #mux: StreamMuxConfig | undefined;
  #block = new Uint8Array(0);
  #used = 0;

  constructor(stream: DemuxStream, form: "raw" | "adts") {
    this.#stream = stream;
    this.#toAdts = form === "adts";
  }

  /** Takes the AudioSpecificConfig of the packets to come, and gives their caps. */
  configure(record: Uint8Array): Caps {
    const known = this.#record;
    if (known === record || (known?.length === record.length && known.every((byte, i) => byte === record[i]))) {
      return this.#caps!;
    }
    const config = parseAudioSpecificConfig(record);
    const header = this.#toAdts ? parseAdtsHeader(buildAdtsHeader(config, 1)) : undefined;
    this.#caps = header ? adtsCaps({ ...header, channels: header.channels || config.channels }) : aacCaps(record);
    [this.#record, this.#config] = [record, config];
    this.#headers.clear();
    this.#stream.update({ caps: this.#caps });
    return this.#caps;
  }

  /** Takes the configuration of an ADTS frame. One that leaves its layout to an earlier frame changes nothing. */
  configureAdts(frame: Uint8Array, header: AdtsHeader): Caps {
    const key = header.sampleRate * 64 + header.objectType * 8 + header.channelConfiguration;
    if (key === this.#adtsKey) return this.#caps!;
    const caps = this.configure(adtsAudioSpecificConfig(frame));
    this.#adtsKey = key;
    return caps;
  }

  raw(buffer: MediaBuffer, data: Uint8Array = buffer.data): void {
    const converted = new MediaBuffer(this.#toAdts ? this.#withHeader(data) : data, buffer);
    converted.writable = false;
    this.#stream.emitBuffer(converted);
  }

  adts(buffer: MediaBuffer, header: AdtsHeader | undefined = parseAdtsHeader(buffer.data)): void {
    if (!header) throw new MediaError("malformed", "an AAC packet has no ADTS header");
    if (header.samples !== 1024) {
      throw new MediaError("unsupported", "an ADTS frame holds several AAC packets, which only a decoder can part");
    }
    this.configureAdts(buffer.data, header);
    let start = header.headerSize;
    // The layout has moved into the configuration.
    if (header.channelConfiguration === 0 && buffer.data[start]! >> 5 === ID_PCE) {
      start += buildAdtsHeader(parseAudioSpecificConfig(adtsAudioSpecificConfig(buffer.data)), 0).length - 7;
    }
    this.raw(buffer, buffer.data.subarray(start));
  }

  loas(buffer: MediaBuffer, mux: StreamMuxConfig | undefined = parseStreamMuxConfig(buffer.data) ?? this.#mux): void {
    if (!mux) return;
    this.#mux = mux;
    this.configure(mux.audioSpecificConfig);
    const payloads = loasPayloads(buffer.data, mux);
    if (payloads.length === 1) return this.raw(buffer, payloads[0]);
    const step = (mux.config.samples * 1e9) / mux.config.sampleRate;
    for (const [n, data] of payloads.entries()) {
      const pts = buffer.pts === undefined ? undefined : buffer.pts + Math.round(n * step);
      const flags = n === 0 ? buffer.flags : buffer.flags & ~BufferFlags.Discont;
      this.raw(buffer.with({ data, pts, dts: pts, duration: Math.round(step), flags }));
    }
  }

  #withHeader(payload: Uint8Array): Uint8Array {
    let header = this.#headers.get(payload.length);
    if (!header) this.#headers.set(payload.length, (header = buildAdtsHeader(this.#config!, payload.length)));
    const size = header.length + payload.length;
    if (this.#used + size > this.#block.length) {
      this.#block = new Uint8Array(BLOCK_SIZE);
      this.#used = 0;
    }
    const frame = this.#block.subarray(this.#used, (this.#used += size));
    frame.set(header);
    frame.set(payload, header.length);
    return frame;
  }
}
