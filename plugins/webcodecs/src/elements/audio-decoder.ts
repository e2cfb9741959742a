import { pcmCaps } from "@sdk/codecs";
import { defineElement, MediaBuffer, MILLISECOND, SECOND } from "@sdk/flow";
import { BaseDecoder, type CodecClass } from "../base-decoder.js";
import type { Decoded } from "../decoded-output.js";

/** A greater jump between packets is a gap in the stream, not the rounding of a container. */
const MAX_JUMP = 100 * MILLISECOND;

/** Decodes audio with the browser's AudioDecoder, into ordinary buffers of interleaved floats. */
export class WebAudioDecoder extends BaseDecoder<AudioDecoderConfig, EncodedAudioChunk, AudioData> {
  static readonly definition = defineElement({
    name: "webaudiodec",
    class: "Codec/Decoder/Audio",
    description: "Decodes audio with WebCodecs",
    rank: 256,
    pads: {
      sink: "audio/mpeg; audio/x-opus; audio/x-vorbis; audio/x-flac; audio/x-alaw; audio/x-mulaw; audio/x-ac3; audio/x-eac3",
      src: "audio/x-raw, format=F32LE, layout=interleaved",
    },
  });
  protected readonly maxInFlight = 32;
  /** Where the last packet ended. */
  #next: number | undefined;

  protected get codecClass(): CodecClass<AudioDecoderConfig, EncodedAudioChunk, AudioData> | undefined {
    return globalThis.AudioDecoder;
  }

  /** A codec times its output by counting samples from its first packet, so it would close a gap up. */
  protected override breaksAt({ pts }: MediaBuffer): boolean {
    return pts !== undefined && this.#next !== undefined && Math.abs(pts - this.#next) > MAX_JUMP;
  }

  protected toChunk({ data, pts, dts, duration }: MediaBuffer): EncodedAudioChunk {
    const time = pts ?? dts ?? this.#next ?? 0;
    this.#next = duration ? time + duration : undefined;
    return new EncodedAudioChunk({ type: "key", timestamp: Math.round(time / 1000), data });
  }

  protected fromOutput(audio: AudioData): Decoded {
    try {
      const { numberOfChannels: channels, numberOfFrames: frames, sampleRate, timestamp } = audio;
      const samples = new Float32Array(frames * channels);
      const plane = new Float32Array(frames);
      for (let channel = 0; channel < channels; channel++) {
        // This is the one format that every browser must convert to.
        audio.copyTo(plane, { planeIndex: channel, format: "f32-planar" });
        for (let n = 0; n < frames; n++) samples[n * channels + channel] = plane[n]!;
      }
      const times = { pts: timestamp * 1000, duration: Math.round((frames * SECOND) / sampleRate) };
      return {
        buffer: new MediaBuffer(new Uint8Array(samples.buffer), { ...times, writable: true }),
        caps: pcmCaps({ encoding: "float", bits: 32, sampleRate, channels }),
      };
    } finally {
      audio.close();
    }
  }

  protected forget(): void {
    this.#next = undefined;
  }
}
