import type { TypefindInput } from "@sdk/typefind";
import { certain, family, magic, type Row, trigger, type Verdict } from "../declare.js";
import { latin1, u16le, u32le } from "../fields.js";

const OFFICE = "application/vnd.openxmlformats-officedocument";
const OPEN_DOCUMENT = "application/vnd.oasis.opendocument";

/** Each with the start of a member's name that marks it, or else marked by a first member that holds its MIME type. */
const PACKAGES: readonly (readonly [extension: string, mime: string, member?: string])[] = [
  ["docx", `${OFFICE}.wordprocessingml.document`, "word/"],
  ["xlsx", `${OFFICE}.spreadsheetml.sheet`, "xl/"],
  ["pptx", `${OFFICE}.presentationml.presentation`, "ppt/"],
  ["apk", "application/vnd.android.package-archive", "AndroidManifest.xml"],
  ["jar", "application/java-archive", "META-INF/MANIFEST.MF"],
  ["epub", "application/epub+zip"],
  ["odt", `${OPEN_DOCUMENT}.text`],
  ["ods", `${OPEN_DOCUMENT}.spreadsheet`],
  ["odp", `${OPEN_DOCUMENT}.presentation`],
  ["odg", `${OPEN_DOCUMENT}.graphics`],
];
const LOCAL_HEADER = 0x04034b50;
const HEADER_SIZE = 30;
const SIZES_FOLLOW_DATA = 8;
const MAX_MEMBERS = 16;

/** Where the next local header is, when the member at `data` does not say how long it is. */
function nextHeader(input: TypefindInput, data: number): number {
  const b = input.peek(data, 4096);
  let at = b.indexOf(0x50);
  while (at >= 0 && u32le(b, at) !== LOCAL_HEADER) at = b.indexOf(0x50, at + 1);
  return data + Math.max(at, 0);
}

function classify(input: TypefindInput): Verdict {
  for (let at = 0, count = 0; count < MAX_MEMBERS; count++) {
    const header = input.peek(at, HEADER_SIZE);
    if (u32le(header, 0) !== LOCAL_HEADER) break;
    const name = latin1(input.peek(at + HEADER_SIZE, Math.min(u16le(header, 26), 32)));
    const data = at + HEADER_SIZE + u16le(header, 26) + u16le(header, 28);
    const content = name === "mimetype" ? latin1(input.peek(data, 64)) : "";
    const found = PACKAGES.find(([, mime, member]) => (member ? name.startsWith(member) : content.startsWith(mime)));
    if (found) return certain(found[0]);
    at = header[6]! & SIZES_FOLLOW_DATA ? nextHeader(input, data) : data + u32le(header, 18);
  }
  return certain("zip");
}

const MEMBER = trigger("PK\x03\x04");

export const zip = family(classify, [
  ["zip", "application/zip", "", "zip", MEMBER, magic("PK\x05\x06"), magic("PK\x07\x08")],
  ...PACKAGES.map(
    ([extension, mime]): Row => [extension, `application/zip, variant=${extension}`, mime, extension, MEMBER],
  ),
]);
