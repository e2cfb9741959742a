import { readFileSync } from "node:fs";
import { packets, probe } from "@sdk/media";
import { discover } from "@sdk/registry/node";
import { ALL_FORMATS, BufferSource, EncodedPacketSink, Input } from "mediabunny";
import { createFile, MP4BoxBuffer } from "mp4box";
import type { Comparison } from "../comparison.js";
import { CLI_FOLDER, MediaFiles } from "../media-files.js";
import { race } from "../race.js";

const registry = await discover({ from: [CLI_FOLDER] });
const open = (bytes: Uint8Array): Input => new Input({ formats: ALL_FORMATS, source: new BufferSource(bytes) });

// A probe gives each stream's codec string and width or channels. Each peer is also asked for the duration and tags.
async function probeOurs(bytes: Uint8Array): Promise<unknown> {
  const { streams } = await probe(bytes, { registry });
  return streams.map(({ codecString, width, channels }) => [codecString, width ?? channels]);
}

async function probeMediabunny(bytes: Uint8Array): Promise<unknown> {
  const input = open(bytes);
  const streams = [];
  for (const track of await input.getTracks()) {
    const size = track.isVideoTrack()
      ? await track.getCodedWidth()
      : track.isAudioTrack() && (await track.getNumberOfChannels());
    streams.push([await track.getCodecParameterString(), size]);
  }
  if ((await input.getDurationFromMetadata()) === null) await input.computeDuration();
  await input.getMetadataTags();
  return streams;
}

function probeMp4box(buffer: MP4BoxBuffer): unknown {
  const file = createFile();
  file.appendBuffer(buffer);
  return file
    .getInfo()
    .tracks.map(({ codec, video, audio }) => [codec.replace("Opus", "opus"), video?.width ?? audio?.channel_count]);
}

async function countOurs(bytes: Uint8Array): Promise<number> {
  let count = 0;
  for await (const { data } of packets(bytes, { registry })) count += Math.sign(data.length);
  return count;
}

async function countMediabunny(bytes: Uint8Array): Promise<number> {
  let count = 0;
  for (const track of await open(bytes).getTracks()) {
    for await (const { data } of new EncodedPacketSink(track).packets()) count += Math.sign(data.length);
  }
  return count;
}

function countMp4box(buffer: MP4BoxBuffer): number {
  let count = 0;
  const file = createFile(true);
  file.onSamples = (_id, _user, samples) => {
    for (const { data } of samples) count += Math.sign(data!.length);
  };
  file.onReady = ({ tracks }) => {
    for (const { id } of tracks) file.setExtractionOptions(id);
    file.start();
  };
  file.appendBuffer(buffer);
  file.flush();
  return count;
}

export default async function* (): AsyncGenerator<Comparison> {
  const files = new MediaFiles(true);
  for (const [kind, seconds, extension] of [
    ["video", 600, "mp4"],
    ["video", 600, "mkv"],
    ["video", 600, "ts"],
    ["tiny", 250, "mp4"],
  ] as const) {
    const bytes = new Uint8Array(readFileSync(files.make(kind, seconds, extension)));
    const buffer = extension === "mp4" && MP4BoxBuffer.fromArrayBuffer(bytes.buffer, 0);
    const what = `${extension}, ${kind === "video" ? "10 min of 720p" : "100,000 tiny packets"}`;
    for (const [name, ours, mediabunny, mp4box] of [
      ["probe", probeOurs, probeMediabunny, probeMp4box],
      ["packets of", countOurs, countMediabunny, countMp4box],
    ] as const) {
      const peers = [
        { name: "Mediabunny", run: () => mediabunny(bytes), target: 2 },
        ...(buffer ? [{ name: "mp4box.js", run: () => mp4box(buffer) }] : []),
      ];
      yield* race({ name: `${name} ${what}`, ours: () => ours(bytes), peers, rounds: name === "probe" ? 10 : 3 });
    }
  }
}
