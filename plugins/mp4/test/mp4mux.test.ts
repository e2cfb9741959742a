import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { probe, remux } from "@sdk/media";
import { ffmpeg, ffprobePackets, gstBufferCounts, has, readPackets, registry, scratch } from "@sdk/test-support";
import { describe, expect, test } from "vitest";
import { encode, ffprobe, H264, MOVIE, mux, ofStream, PICTURE, TONE } from "./fixtures.js";

describe.skipIf(!has("ffmpeg", "ffprobe", "gst-launch-1.0"))("what the muxers write", () => {
  const folder = scratch();
  let copies = 0;

  async function copy(source, format = "mp4", muxer = {}) {
    const path = join(folder, `copy${copies++}.${format}`);
    const { warnings } = await remux(source, path, { registry: await registry(), muxer });
    expect(warnings).toEqual([]);
    return path;
  }

  /** The hash of each decoded picture and of all the sound. FFmpeg must have nothing to say. */
  function decoded(path) {
    const { stdout, stderr } = ffmpeg(
      "-guess_layout_max",
      "0",
      "-i",
      path,
      "-fps_mode",
      "passthrough",
      "-f",
      "streamhash",
      "-",
    );
    expect(stderr).toBe("");
    return stdout;
  }

  const both = (picture, sound) => `${PICTURE} ${TONE} -t 0.6 -c:v ${picture} -c:a ${sound} -strict -2`;
  test.each([
    ["mp4", {}, "mp4", MOVIE],
    ["mp4", { faststart: true }, "mp4", both("libx265 -preset ultrafast -x265-params log-level=none", "libmp3lame")],
    ["mp4", { fragmentDuration: 300 }, "mp4", MOVIE],
    ["mp4", {}, "mp4", both("libvpx-vp9 -deadline realtime", "libopus")],
    ["mp4", {}, "mp4", both("libaom-av1 -cpu-used 8 -usage realtime", "flac")],
    ["mp4", {}, "mp4", both("mpeg4", "ac3")],
    ["mp4", {}, "mp4", both("mpeg2video", "eac3")],
    ["mp4", {}, "mov", both("h263", "alac")],
    ["mp4", { fragmentDuration: 200 }, "mov", both("mjpeg", "pcm_s16le")],
    ["mp4", {}, "mov", both("png", "pcm_f32le")],
    ["mov", {}, "mp4", MOVIE],
    ["mov", { faststart: true }, "mov", both("prores", "pcm_s24be")],
    ["mov", {}, "mov", both("mpeg4", "alac")],
  ])("%s %j from %s (%s) decodes the same, at the same times", async (format, muxer, from, options) => {
    const source = encode(join(folder, `source.${from}`), options);
    const path = await copy(source, format, muxer);
    // FFmpeg plays the priming of a fragmented file, even of its own.
    const reference = muxer.fragmentDuration ? join(folder, "own.mov") : source;
    if (reference !== source) ffmpeg("-i", source, "-c", "copy", "-movflags", "frag_keyframe+delay_moov", reference);
    expect(decoded(path)).toBe(decoded(reference));
    const [before, after] = [ffprobePackets(source), ffprobePackets(path)];
    expect(ofStream(after, 0).map(({ pts, key }) => [pts, key])).toEqual(
      ofStream(before, 0).map(({ pts, key }) => [pts, key]),
    );
    expect(ofStream(after, 1)[0].pts).toBe(ofStream(before, 1)[0].pts);
    const [pictures, sounds] = gstBufferCounts(path, "qtdemux", ["video_0", "audio_0"]);
    expect(pictures).toBe(ofStream(before, 0).length);
    expect(sounds).toBeGreaterThan(0);
  });

  test("Matroska's milliseconds become even frames and samples", async () => {
    const source = encode(
      join(folder, "ntsc.mkv"),
      `-f lavfi -i testsrc2=s=64x48:r=30000/1001 ${TONE} -t 2 ${H264} -c:a aac`,
    );
    const { packets } = await readPackets(await copy(source));
    const steps = (index, rate) => {
      const ticks = ofStream(packets, index)
        .map(({ pts }) => Math.round((pts * rate) / 1e9))
        .sort((a, b) => a - b);
      return [...new Set(ticks.slice(1).map((tick, n) => tick - ticks[n]))];
    };
    expect([steps(0, 30000), steps(1, 48000)]).toEqual([[1001], [1024]]);
  });

  test("language, rotation, aspect, colour, tags, cover art and subtitles are kept", async () => {
    const cover = encode(join(folder, "cover.png"), `${PICTURE} -frames:v 1 -update 1`);
    const colour = "-vf setsar=4/3 -color_primaries bt2020 -color_trc smpte2084 -colorspace bt2020nc -color_range pc";
    const plain = encode(join(folder, "plain.mp4"), `${MOVIE} ${colour}`);
    const cues = join(folder, "cues.srt");
    writeFileSync(cues, "1\n00:00:00,500 --> 00:00:01,000\nÇa <i>va</i>\n\n");
    const source = join(folder, "rich.mp4");
    const options =
      "-map 0 -map 1 -map 2 -c copy -c:s mov_text -disposition:v:1 attached_pic -metadata:s:v:0 rotate=90 -metadata:s:a language=fra -metadata title=Été -metadata track=3/12";
    ffmpeg("-i", plain, "-i", cues, "-i", cover, ...options.split(" "), source);
    expect((await probe(source, { registry: await registry() })).tags.images[0].data).toEqual(
      new Uint8Array(readFileSync(cover)),
    );

    const path = await copy(source);
    const facts = (file) =>
      ffprobe(file).streams.map((stream) => [
        stream.codec_name,
        stream.sample_aspect_ratio,
        stream.color_transfer,
        stream.color_range,
        stream.tags?.language,
        stream.side_data_list?.[0].rotation,
        stream.disposition.attached_pic,
      ]);
    expect(facts(path)).toEqual(facts(source));
    expect(ffprobe(path).format.tags).toMatchObject({ title: "Été", track: "3/12" });
    expect(ffmpeg("-i", path, "-f", "srt", "-").stdout).toBe(ffmpeg("-i", source, "-f", "srt", "-").stdout);
    expect(gstBufferCounts(path, "qtdemux", ["video_0", "audio_0", "subtitle_0"])).not.toContain(0);
  });

  test.each([{}, { isPipe: true }])("H.264 whose size changes part way decodes in full (%j)", async (layout) => {
    const sources = ["64x48", "96x64"].map((size) =>
      encode(join(folder, `${size}.mp4`), `-f lavfi -i testsrc2=s=${size}:r=25 -t 2 ${H264}`),
    );
    const frames = [];
    for (const [n, source] of sources.entries()) {
      for (const { stream, data, pts, dts, key } of (await readPackets(source)).packets)
        frames.push({ caps: stream.caps, data, key, pts: pts + n * 2e9, dts: dts + n * 2e9 });
    }
    const path = join(folder, "changing.mp4");
    writeFileSync(path, (await mux([frames], layout)).sink.bytes);
    const hashes = (file) =>
      ffmpeg("-i", file, "-autoscale", "0", "-fps_mode", "passthrough", "-f", "framemd5", "-").stdout.match(
        /\w{32}$/gm,
      );
    expect(hashes(path)).toEqual(sources.flatMap(hashes));
  });
});
