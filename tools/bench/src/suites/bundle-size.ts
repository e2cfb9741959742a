import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { build, type Rolldown } from "vite";
import { type Comparison, formatRow } from "../comparison.js";

const ourPage = (typefinders: string): string => `
  import { probe } from "@sdk/media";
  import core from "@sdk/plugin-core";
  import mp4 from "@sdk/plugin-mp4";
  import web from "@sdk/plugin-web";
  import { Registry } from "@sdk/registry";
  ${typefinders}
  const registry = new Registry([core, mp4, typefinders, web]);
  export async function describe(blob) {
    const { duration, tags, streams } = await probe(blob, { registry });
    return { duration, tags, codecs: streams.map((stream) => stream.codecString) };
  }`;

/** The same job for each page: list the streams and tags of an MP4 in a Blob. */
const PAGES = {
  "every-type": ourPage('import typefinders from "@sdk/plugin-typefinders";'),
  // Like Mediabunny's page, this one knows no other format.
  "mp4-only": ourPage(`
    const signatures = [{ offset: 4, hex: "66747970", probability: 100 }];
    const ftyp = { name: "mp4", caps: "video/quicktime", mime: "video/mp4", extensions: ["mp4"], rank: 256, signatures };
    const typefinders = { manifest: { manifestVersion: 1, name: "ftyp", typefinders: [ftyp] } };`),
  mediabunny: `
    import { BlobSource, Input, MP4 } from "mediabunny";
    export async function describe(blob) {
      const input = new Input({ source: new BlobSource(blob), formats: [MP4] });
      const codecs = await Promise.all((await input.getTracks()).map((track) => track.getCodecParameterString()));
      return { duration: await input.computeDuration(), tags: await input.getMetadataTags(), codecs };
    }`,
};
const AIM_KB = 35;

const scratch = fileURLToPath(new URL("../../node_modules/.cache/bundle-size/", import.meta.url));
const sample = new Blob([readFileSync(new URL("../../../../samples/sample.mp4", import.meta.url))]);
const gzippedKb = ({ code }: Rolldown.OutputChunk): number => gzipSync(code, { level: 9 }).length / 1000;
const total = (chunks: Rolldown.OutputChunk[]): number => chunks.reduce((sum, chunk) => sum + gzippedKb(chunk), 0);

/** Builds a page with Vite's defaults, runs it on the sample, and returns the chunks that it loaded. */
async function loadedChunks(name: keyof typeof PAGES): Promise<Rolldown.OutputChunk[]> {
  const root = join(scratch, name);
  mkdirSync(root, { recursive: true });
  const input = join(root, "page.js");
  writeFileSync(input, PAGES[name]);
  const { output } = (await build({
    root,
    logLevel: "error",
    build: {
      modulePreload: false,
      write: false,
      rolldownOptions: { input, preserveEntrySignatures: "allow-extension" },
    },
  })) as Rolldown.RolldownOutput;

  const loaded = new Set<string>();
  Object.assign(globalThis, { loaded });
  const chunks = output.filter((file) => file.type === "chunk");
  mkdirSync(join(root, "assets"), { recursive: true });
  writeFileSync(join(root, "package.json"), '{ "type": "module" }');
  for (const { fileName, code } of chunks) {
    writeFileSync(join(root, fileName), `globalThis.loaded.add(${JSON.stringify(fileName)});${code}`);
  }
  const page = await import(pathToFileURL(join(root, output[0].fileName)).href);
  const { codecs } = await page.describe(sample);
  if (String(codecs) !== "avc1.64000c,mp4a.40.2") throw new Error(`The ${name} page found ${codecs}`);
  return chunks.filter(({ fileName }) => loaded.has(fileName));
}

/** Shares each chunk's gzipped size among packages, by the length of their code in it. */
function byPackage(chunks: Rolldown.OutputChunk[]): [string, number][] {
  const sizes = new Map<string, number>();
  for (const chunk of chunks) {
    const modules = Object.entries(chunk.modules);
    const perByte = gzippedKb(chunk) / modules.reduce((sum, [, { renderedLength }]) => sum + renderedLength, 0);
    for (const [id, { renderedLength }] of modules) {
      const name = /((?:packages|plugins)\/[^/]+)\/dist\//.exec(id)?.[1] ?? "the page and Vite's loader";
      sizes.set(name, (sizes.get(name) ?? 0) + renderedLength * perByte);
    }
  }
  return [...sizes].sort(([, a], [, b]) => b - a);
}

export default async function* (): AsyncGenerator<Comparison> {
  const minimal = await loadedChunks("mp4-only");
  const peer = { unit: "kB", peer: "Mediabunny", theirs: total(await loadedChunks("mediabunny")) };
  const name = "probe an MP4, gzipped";
  yield { ...peer, name: `${name}, with every typefinder`, ours: total(await loadedChunks("every-type")) };
  yield { ...peer, name, ours: total(minimal) };
  yield { name, unit: "kB", ours: total(minimal), peer: "our aim", theirs: AIM_KB, target: 1 };
  for (const [owner, size] of byPackage(minimal)) console.log(formatRow(`  ${owner}`, `${size.toFixed(1)} kB`));
}
