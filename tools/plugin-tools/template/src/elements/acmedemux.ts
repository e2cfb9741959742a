import { BaseDemux, type ByteInput, type Reading } from "@sdk/base-elements";
import { ByteReader } from "@sdk/bytes";
import { Caps } from "@sdk/caps";
import { defineElement, MediaError } from "@sdk/flow";

const MAGIC = "ACME SOUND";

/**
 * Reads a made-up format: the magic text, a sample rate, and then blocks that each hold a count and that many 16-bit
 * samples. The base class supplies the bytes, from a file or a pipe, and deals with seeks and cut files.
 */
export class AcmeDemux extends BaseDemux {
  static readonly definition = defineElement({
    name: "acmedemux",
    class: "Codec/Demuxer/Audio",
    rank: 256,
    description: "Reads Acme sound files",
    pads: { sink: "audio/x-acme", src: "audio/x-raw" },
  });

  protected override *readHeader(input: ByteInput): Reading {
    const magic = new TextDecoder().decode(yield* input.read(MAGIC.length));
    if (magic !== MAGIC) throw new MediaError("malformed", `the input does not start with "${MAGIC}"`);
    const rate = new ByteReader(yield* input.read(2)).getUint16LE();
    if (rate === 0) throw new MediaError("malformed", "the sample rate is 0");
    const caps = Caps.parse(`audio/x-raw, format=S16LE, layout=interleaved, channels=1, rate=${rate}`);
    this.addStream({ type: "audio", caps, timescale: rate });
  }

  protected *readPackets(input: ByteInput): Reading {
    // Times are in ticks of the stream's timescale, which here are samples.
    for (let pts = 0; !(yield* input.atEnd()); ) {
      const duration = new ByteReader(yield* input.read(2)).getUint16LE();
      this.streams[0]!.emit({ data: yield* input.read(duration * 2), pts, duration });
      pts += duration;
    }
  }
}
