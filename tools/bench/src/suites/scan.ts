import { spawnSync } from "node:child_process";
import { findStartCode } from "@sdk/bytes";
import type { Comparison } from "../comparison.js";
import { noise } from "../noise.js";
import { race } from "../race.js";

const START_CODE = Buffer.of(0, 0, 1);

/** A second of 720p H.264 at 8 Mbit/s, or nothing where FFmpeg cannot make it. */
function encodeVideo(): Buffer | undefined {
  const input = "-nostdin -v error -f lavfi -i testsrc2=s=1280x720:r=25:d=1,noise=alls=12:allf=t";
  const output = "-c:v libx264 -preset veryfast -b:v 8M -f h264 -";
  const { status, stdout } = spawnSync("ffmpeg", `${input} ${output}`.split(" "), { maxBuffer: 1 << 26 });
  return status === 0 ? stdout : undefined;
}

function sumOurs(data: Buffer): number {
  let sum = 0;
  for (let at = findStartCode(data); at >= 0; at = findStartCode(data, at + 3)) sum += at;
  return sum;
}

function sumIndexOf(data: Buffer): number {
  let sum = 0;
  for (let at = data.indexOf(START_CODE); at >= 0; at = data.indexOf(START_CODE, at + 3)) sum += at;
  return sum;
}

export default async function* (): AsyncGenerator<Comparison> {
  const video = encodeVideo();
  const data = video ?? Buffer.from(noise(1 << 20));
  yield* race({
    name: `every start code in ${video ? "H.264" : "noise (no FFmpeg)"}`,
    work: { bytes: data.length },
    ours: () => sumOurs(data),
    peers: [{ name: "Buffer.indexOf", run: () => sumIndexOf(data), target: 1.5 }],
  });
  for (const size of [20, 184, 1500]) {
    const slices = Array.from({ length: 500 }, (_, index) => data.subarray(index * size, (index + 1) * size));
    yield* race({
      name: `the same in slices of ${size} bytes`,
      work: { operations: slices.length },
      ours: () => slices.reduce((sum, slice) => sum + sumOurs(slice), 0),
      peers: [{ name: "Buffer.indexOf", run: () => slices.reduce((sum, slice) => sum + sumIndexOf(slice), 0) }],
    });
  }
}
