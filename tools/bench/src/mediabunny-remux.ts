/** The remux suite's Mediabunny process. It copies packets itself, as a Conversion would re-encode audio that has priming. */
import {
  ALL_FORMATS,
  EncodedAudioPacketSource,
  EncodedPacketSink,
  EncodedVideoPacketSource,
  FilePathSource,
  FilePathTarget,
  Input,
  MkvOutputFormat,
  Mp4OutputFormat,
  MpegTsOutputFormat,
  Output,
} from "mediabunny";

const [from, to] = process.argv.slice(2) as [string, string];
const Format = to.endsWith(".mkv") ? MkvOutputFormat : to.endsWith(".ts") ? MpegTsOutputFormat : Mp4OutputFormat;
const input = new Input({ formats: ALL_FORMATS, source: new FilePathSource(from) });
const output = new Output({ format: new Format(), target: new FilePathTarget(to) });
const shift = -Math.min(0, await input.getFirstTimestamp());

const copies = [];
for (const track of await input.getTracks()) {
  let source: EncodedVideoPacketSource | EncodedAudioPacketSource;
  if (track.isVideoTrack()) output.addVideoTrack((source = new EncodedVideoPacketSource((await track.getCodec())!)));
  else if (track.isAudioTrack())
    output.addAudioTrack((source = new EncodedAudioPacketSource((await track.getCodec())!)));
  else continue;
  const packets = new EncodedPacketSink(track).packets();
  copies.push({ source, packets, meta: { decoderConfig: await track.getDecoderConfig() }, next: await packets.next() });
}
await output.start();
for (let open = copies; open.length > 0; open = open.filter(({ next }) => !next.done)) {
  const copy = open.reduce((a, b) => (b.next.value!.timestamp < a.next.value!.timestamp ? b : a));
  const packet = copy.next.value!;
  await copy.source.add(shift ? packet.clone({ timestamp: packet.timestamp + shift }) : packet, copy.meta as never);
  copy.next = await copy.packets.next();
}
await output.finalize();
