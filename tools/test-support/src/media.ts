import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Warning } from "@sdk/flow";
import { BlobOutput, type Input, type Packet, packets, type RemuxOptions, remux, type TimeRange } from "@sdk/media";
import type { Registry } from "@sdk/registry";
import { discover } from "@sdk/registry/node";
import { root, run } from "./references.js";

let discovered: Promise<Registry> | undefined;

/** The plugins that the command line comes with. */
export function registry(): Promise<Registry> {
  discovered ??= discover({ from: [join(root, "apps/cli")] });
  return discovered;
}

/** The size of the pieces that an input is pushed in: a number, or a function that gives each. */
export type Chunking = number | (() => number);

/** A stream that gives bytes in pieces and cannot seek, like a pipe. */
export function inChunks(bytes: Uint8Array, chunk: Chunking): ReadableStream<Uint8Array> {
  let at = 0;
  return new ReadableStream({
    pull(controller) {
      for (let n = 0; n < 1024 && at < bytes.length; n++) {
        const from = at;
        at += Math.max(1, typeof chunk === "number" ? chunk : chunk());
        controller.enqueue(bytes.subarray(from, at));
      }
      if (at >= bytes.length) controller.close();
    },
  });
}

/** Every packet of a file, and the warnings. It is pulled, or with `chunk` pushed in pieces. */
export async function readPackets(
  file: Uint8Array | string,
  { chunk, ...range }: TimeRange & { chunk?: Chunking } = {},
): Promise<{ packets: Packet[]; warnings: Warning[] }> {
  const input: Input = chunk ? inChunks(typeof file === "string" ? readFileSync(file) : file, chunk) : file;
  const result = { packets: [] as Packet[], warnings: [] as Warning[] };
  const onWarning = (warning: Warning): void => void result.warnings.push(warning);
  for await (const packet of packets(input, { registry: await registry(), onWarning, ...range }))
    result.packets.push(packet);
  return result;
}

/** Remuxes into memory. */
export async function remuxToBytes(
  input: Input,
  format: string,
  options: Partial<RemuxOptions> = {},
): Promise<Uint8Array> {
  const output = new BlobOutput();
  await remux(input, output, { registry: await registry(), format, ...options });
  return new Uint8Array(await output.blob!.arrayBuffer());
}

/** A packet as ffprobe reads it. Times are seconds. */
export interface ProbedPacket {
  stream: number;
  pts: number | undefined;
  dts: number | undefined;
  duration: number | undefined;
  size: number;
  key: boolean;
  md5: string;
}

/** Every packet of a file, according to ffprobe. */
export function ffprobePackets(path: string, ...options: string[]): ProbedPacket[] {
  const listing = run("ffprobe", [
    "-v",
    "error",
    ...options,
    "-show_packets",
    "-show_data_hash",
    "md5",
    "-of",
    "json",
    path,
  ]);
  if (listing.status !== 0) throw new Error(`ffprobe ${path}: ${listing.stderr}`);
  const seconds = (text: string | undefined): number | undefined => (text === undefined ? undefined : Number(text));
  return (JSON.parse(listing.stdout).packets as Record<string, string>[]).map((packet) => ({
    stream: Number(packet.stream_index),
    pts: seconds(packet.pts_time),
    dts: seconds(packet.dts_time),
    duration: seconds(packet.duration_time),
    size: Number(packet.size),
    key: packet.flags!.includes("K"),
    md5: packet.data_hash!.replace("MD5:", ""),
  }));
}
