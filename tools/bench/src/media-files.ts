import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const CLI_FOLDER: string = fileURLToPath(new URL("../../../apps/cli/", import.meta.url));
export const CLI: readonly string[] = [process.execPath, join(CLI_FOLDER, "bin/media-sdk.js")];
export const FFMPEG: readonly string[] = ["ffmpeg", "-nostdin", "-v", "error", "-y"];

const VIDEO = "-f lavfi -i testsrc2=s=1280x720:r=30,noise=alls=12:allf=t -f lavfi -i sine=r=48000 -t 10 -ac 2";
const CLIPS = {
  video: `${VIDEO} -c:v libx264 -preset ultrafast -bf 2 -g 60 -b:v 4M`,
  // 400 packets a second, of about 20 bytes each.
  tiny: "-f lavfi -i sine=r=48000 -t 10 -c:a libopus -frame_duration 2.5 -b:a 48k",
};

/** Test files made by FFmpeg, in a folder that is removed at exit. */
export class MediaFiles {
  readonly folder: string;

  /** With `inMemory`, the folder is on a RAM disk if there is one, so that the disk is not what is measured. */
  constructor(inMemory: boolean) {
    this.folder = mkdtempSync(join(inMemory && existsSync("/dev/shm") ? "/dev/shm" : tmpdir(), "media-sdk-bench-"));
    process.on("exit", () => rmSync(this.folder, { recursive: true, force: true }));
  }

  /** A file of `seconds`, looped from a ten-second clip of 720p H.264 with AAC, or of Opus in tiny packets. */
  make(kind: keyof typeof CLIPS, seconds: number, extension: string): string {
    const ffmpeg = (...args: string[]): void => void execFileSync(FFMPEG[0]!, [...FFMPEG.slice(1), ...args]);
    const clip = join(this.folder, `${kind}.mp4`);
    const path = join(this.folder, `${kind}-${seconds}.${extension}`);
    if (!existsSync(clip)) ffmpeg(...CLIPS[kind].split(" "), clip);
    if (!existsSync(path)) ffmpeg("-stream_loop", String(seconds / 10 - 1), "-i", clip, "-c", "copy", path);
    return path;
  }
}
