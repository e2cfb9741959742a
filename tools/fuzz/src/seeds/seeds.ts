import { readdirSync, statSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { Caps } from "@sdk/caps";
import { type ProbeResult, probe, remux } from "@sdk/media";
import type { Registry } from "@sdk/registry";
import { encodeSeeds } from "./ffmpeg.js";

/** A sound file to start from. */
export interface Seed {
  readonly path: string;
  /** The demuxer or parser that reads it. Without one, it is only for typefinders. */
  readonly reader?: string | undefined;
  readonly duration?: number | undefined;
  /** The muxers that may take it, each with the streams that it has no place for. */
  readonly routes: readonly { readonly muxer: string; readonly exclude: readonly number[] }[];
}

const MAX_SEED_BYTES = 2_000_000;
const SEEDS_PER_MUXER = 3;

/** Properties that give a muxer's output another layout. */
export const LAYOUTS: Readonly<Record<string, unknown>> = {
  faststart: true,
  "fragment-duration": 100,
  streamable: true,
};

function routesFor({ streams }: ProbeResult, registry: Registry): Seed["routes"] {
  return registry.findElements({ class: "Muxer" }).flatMap(({ name, padTemplates }) => {
    const inputs = padTemplates.filter(({ direction }) => direction === "sink").map(({ caps }) => Caps.parse(caps));
    const fits = (caps: Caps): boolean =>
      inputs.some((input) => input.canIntersect(caps.without("stream-format", "alignment")));
    const exclude = streams.filter(({ caps }) => !fits(caps)).map(({ index }) => index);
    return exclude.length < streams.length ? [{ muxer: name, exclude }] : [];
  });
}

async function describeSeed(path: string, registry: Registry): Promise<Seed> {
  const found = await probe(path, { registry }).catch(() => undefined);
  if (!found) return { path, routes: [] };
  const [reader] = ["Demuxer", "Parser"].flatMap((kind) => registry.findElements({ class: kind, accepts: found.caps }));
  return { path, reader: reader?.name, duration: found.duration, routes: routesFor(found, registry) };
}

/** A tenth of a second of 8-bit silence, so that there is something to fuzz without FFmpeg. */
function plainWave(folder: string): string {
  const header = "52494646 44030000 57415645 666d7420 10000000 01000100 401f0000 401f0000 01000800 64617461 20030000";
  const path = join(folder, "plain.wav");
  writeFileSync(path, Buffer.concat([Buffer.from(header.replaceAll(" ", ""), "hex"), Buffer.alloc(800, 0x80)]));
  return path;
}

async function remuxSeeds(seeds: readonly Seed[], folder: string, registry: Registry): Promise<string[]> {
  const paths: string[] = [];
  for (const { name, extensions } of registry.findElements({ class: "Muxer" })) {
    const sources = seeds.flatMap(({ path, routes }) =>
      routes.filter(({ muxer }) => muxer === name).map(({ exclude }) => ({ path, exclude })),
    );
    const step = Math.ceil(sources.length / SEEDS_PER_MUXER);
    for (const { path, exclude } of sources.filter((_, n) => n % step === 0)) {
      const output = join(folder, `${name}-${basename(path)}.${extensions?.[0]}`);
      // A muxer may refuse a stream for more than its caps say.
      await remux(path, output, { registry, format: name, exclude }).then(
        () => paths.push(output),
        () => {},
      );
    }
  }
  return paths;
}

/** Describes the files in a folder and below it, but for the large ones. */
export async function readSeeds(folder: string, registry: Registry): Promise<Seed[]> {
  const seeds: Seed[] = [];
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" }).sort()) {
    const path = resolve(folder, name);
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= MAX_SEED_BYTES) seeds.push(await describeSeed(path, registry));
  }
  return seeds;
}

/** Fills an empty folder with files from FFmpeg, and with what each of our muxers makes of them. */
export async function makeSeeds(folder: string, registry: Registry): Promise<Seed[]> {
  const seeds: Seed[] = [];
  for (const path of [plainWave(folder), ...encodeSeeds(folder)]) seeds.push(await describeSeed(path, registry));
  for (const path of await remuxSeeds(seeds, folder, registry)) seeds.push(await describeSeed(path, registry));
  return seeds;
}
