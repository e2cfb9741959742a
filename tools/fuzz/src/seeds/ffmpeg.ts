import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

const H264 = "-map 0 -c:v libx264 -g 4 -bf 2";
const HEVC = "-map 0 -c:v libx265 -x265-params log-level=none:keyint=4:pools=none:frame-threads=1:info=0";
const AV1 = "-map 0 -c:v libaom-av1 -cpu-used 8 -g 4";
const video = (encoder: string): string => `-map 0 -c:v ${encoder} -g 4`;
const audio = (encoder: string): string => `-map 1 -c:a ${encoder}`;
const text = (encoder: string): string => `-map 2 -c:s ${encoder}`;
const COVER = "-map 3 -c:v png -disposition:v attached_pic";
const AAC = audio("aac -b:a 24k");
const MP3 = audio("libmp3lame -b:a 32k");
const OPUS = audio("libopus -b:a 16k");
const AC3 = audio("ac3 -b:a 64k");
const PAGES = "-page_duration 100000";

const RECIPES: Record<string, string> = {
  "h264.mp4": `${H264} ${AAC} ${text("mov_text")}`,
  "hevc.mp4": `${HEVC} ${AC3} -movflags faststart`,
  "av1.mp4": `${AV1} ${OPUS}`,
  "vp9.mp4": `${video("libvpx-vp9")} ${audio("flac")} -strict -2`,
  "fragmented.mp4": `${H264} ${AAC} -movflags frag_keyframe+empty_moov`,
  "dash.mp4": `${H264} ${audio("eac3")} -movflags frag_keyframe+dash+delay_moov+global_sidx`,
  "cover.m4a": `${audio("alac")} ${COVER}`,
  "pcm.mov": `${video("mpeg4")} ${audio("pcm_s16le -ar 8000")} -timecode 01:00:00:00`,
  "adpcm.mov": `${video("mjpeg")} ${audio("adpcm_ima_qt -ar 8000")}`,
  "h264.mkv": `${H264} ${AAC} ${text("srt")} -cluster_time_limit 200`,
  "hevc.mkv": `${HEVC} ${audio("flac")} ${text("ass")}`,
  "mpeg2.mkv": `${video("mpeg2video")} ${MP3} ${audio("pcm_s16le -ar 8000")}`,
  "vp9.webm": `${video("libvpx-vp9")} ${OPUS} ${text("webvtt")}`,
  "live.webm": `${video("libvpx")} ${audio("libvorbis")} -live 1`,
  "av1.webm": AV1,
  "h264.ts": `${H264} ${AAC}`,
  "hevc.ts": `${HEVC} ${AC3} ${OPUS}`,
  "mpeg2.ts": `${video("mpeg2video")} ${audio("mp2 -b:a 32k")} ${AAC} -mpegts_flags latm`,
  "h264.m2ts": `${H264} ${AC3}`,
  "vorbis.ogg": `${audio("libvorbis")} ${PAGES}`,
  "theora.ogv": `${video("libtheora")} ${audio("libvorbis")} ${PAGES}`,
  "vp8.ogv": `${video("libvpx")} ${PAGES}`,
  "opus.opus": `${OPUS} ${PAGES}`,
  "flac.oga": `${audio("flac")} ${PAGES}`,
  "speex.spx": `${audio("libspeex -ar 16000")} ${PAGES}`,
  "mpeg4.avi": `${video("mpeg4 -bf 2")} ${MP3}`,
  "h264.avi": `${H264} ${audio("pcm_s16le -ar 8000")}`,
  "h264.flv": `${H264} ${AAC} -flvflags add_keyframe_index`,
  "spark.flv": `${video("flv")} ${MP3} -ar 22050`,
  "vp8.ivf": video("libvpx"),
  "vp9.ivf": video("libvpx-vp9"),
  "av1.ivf": AV1,
  "s16.wav": audio("pcm_s16le -ar 8000"),
  "rf64.wav": `${audio("pcm_s24le -ar 8000")} -rf64 always -write_bext 1`,
  "adpcm.wav": audio("adpcm_ms -ar 8000"),
  "mp3.wav": MP3,
  "s16.aiff": `${audio("pcm_s16be -ar 8000")} -write_id3v2 1`,
  "adpcm.aifc": audio("adpcm_ima_qt -ar 8000"),
  "cover.flac": `${audio("flac -ar 8000")} ${COVER}`,
  "cover.mp3": `${MP3} ${COVER}`,
  "id3v1.mp3": `${MP3} -id3v2_version 3 -write_id3v1 1`,
  "raw.mp2": audio("mp2 -b:a 32k"),
  "ape.aac": `${AAC} -write_apetag 1`,
  "raw.latm": AAC,
  "raw.ac3": AC3,
  "raw.eac3": audio("eac3 -b:a 64k"),
  "raw.dts": `${audio("dca -b:a 320k")} -strict -2`,
  "raw.h264": H264,
  "raw.hevc": HEVC,
  "raw.m2v": video("mpeg2video -bf 2"),
  "raw.m4v": `${video("mpeg4 -bf 2")} -f m4v`,
  // Only typefinders read the rest.
  "program.mpg": video("mpeg1video"),
  "raw.wv": audio("wavpack -ar 8000"),
  "raw.sbc": audio("sbc"),
  ...Object.fromEntries(["apng", "tiff", "tga", "pam", "xbm"].map((type) => [`image.${type}`, "-map 3"])),
  ...Object.fromEntries(["srt", "vtt", "ass", "ttml", "lrc"].map((type) => [`text.${type}`, "-map 2"])),
};

const SOURCES = ["testsrc=s=64x64:r=25:d=0.5,format=yuv420p", "sine=r=48000:d=0.5"];
const COMMON = "-threads 1 -fflags +bitexact -flags +bitexact -metadata title=Seed -metadata:s language=eng";
const CUES = "1\n00:00:00,000 --> 00:00:00,200\nOne\n\n2\n00:00:00,300 --> 00:00:00,400\n<i>Two</i>\n";

/** Has FFmpeg write half a second in each format that it has encoders for. Returns the paths: none without FFmpeg. */
export function encodeSeeds(folder: string): string[] {
  const ffmpeg = (args: string[]): string =>
    execFileSync("ffmpeg", ["-nostdin", "-v", "error", ...args], { cwd: folder, encoding: "utf8", stdio: "pipe" });
  let encoders: string;
  try {
    encoders = ffmpeg(["-encoders"]);
  } catch {
    return [];
  }
  const recipes = Object.entries(RECIPES).filter(([, recipe]) =>
    (recipe.match(/\blib[\w-]+/g) ?? []).every((name) => encoders.includes(` ${name} `)),
  );
  writeFileSync(join(folder, "cues"), CUES);
  const inputs = `-f lavfi -i ${SOURCES.join(" -f lavfi -i ")} -f srt -i cues -f lavfi -i color=s=8x8:r=1:d=1`;
  ffmpeg([inputs, ...recipes.map(([name, recipe]) => `${recipe} ${COMMON} ${name}`)].join(" ").split(" "));
  return recipes.map(([name]) => join(folder, name));
}
