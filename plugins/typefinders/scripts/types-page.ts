import type { TypefinderEntry } from "@sdk/typefind";

const INTRODUCTION = `# Types

<!-- Written from plugin.json by \`npm run docs\` in plugins/typefinders. Do not edit. -->

These are the types that \`@sdk/plugin-typefinders\` identifies from content.

## Bytes read

| Content | From a file or a Blob | From a pipe |
| --- | --- | --- |
| MP4, Matroska, WebM, Ogg, WAV, FLAC, FLV, AVI and most others with a signature | 4 KiB, in one read | 512 bytes to 4 KiB |
| MPEG-TS | 4 KiB, in one read | 8 packets |
| MP3, ADTS, LOAS, AC-3, DTS | 6 frames, in blocks of 4 KiB or more | 6 frames |
| Text | 4 KiB; up to 64 KiB for a long XML prolog or playlist | the same |
| Under an ID3v2 or APE tag | 4 KiB more; the rest of the tag is skipped | the whole tag more |
| A stream after junk | up to 16 KiB if it starts in the first 8 KiB, else as for unknown content | the same |
| Unknown | up to 256 KiB | up to 256 KiB |

## Probabilities

| Probability | Evidence |
| --- | --- |
| 100 | A signature, or enough consistent frames from the first byte on |
| 88 to 95 | Plain text, or a signature that is short or that prose could start with |
| 80 to 87 | A stream after up to 128 KiB of junk, or one of only a few frames |
| Below 80 | A single frame, a bare header or a tag at the end |

## List

A typefinder that is found by "signature" loads no code. An answer may have more fields than its caps here, such as
\`packetsize\`.`;

const foundBy = ({ signatures, module }: TypefinderEntry): string =>
  !module ? "signature" : signatures ? "signature, then code" : "code";

/** The text of docs/types.md. Typefinders with no extension only find the listed types in other ways. */
export function typesPage(entries: readonly TypefinderEntry[]): string {
  const types = entries.filter(({ extensions }) => extensions.length > 0);
  const rows = types
    .map(
      (entry) =>
        `| \`${entry.caps}\` | ${entry.mime} | ${entry.extensions.join(", ")} | ${entry.name} | ${foundBy(entry)} |`,
    )
    .sort();
  const count = new Set(types.map(({ mime }) => mime)).size;
  return `${INTRODUCTION} There are ${count} MIME types.

| Caps | MIME type | Extensions | Typefinder | Found by |
| --- | --- | --- | --- | --- |
${rows.join("\n")}
`;
}
