import type { ByteInput, Reading } from "@sdk/base-elements";
import { addTag, addTagImage, imageMime, type Tags } from "@sdk/codecs";
import { Id } from "../ids.js";
import { IMAGE_NAMES, TAG_NAMES } from "../tag-names.js";
import { ElementHeader, MAX_HEADER, Master } from "./ebml.js";

const ALBUM = 50;
const MAX_TAGS = 10_000;
/** What names mean on the album's level, in a file that also has a song's level. */
const ALBUM_NAMES = { TITLE: "album", ARTIST: "albumArtist", PART_NUMBER: "discNumber" } as const;
const DATES = /^DATE_(RELEASED?|RECORDED)$/;
/** What muxers note of each track for themselves. It is no longer true after a remux. */
const STATISTICS =
  /^(BPS|DURATION|NUMBER_OF_.*|_STATISTICS_.*|SOURCE_ID|ENCODER|ENCODER_OPTIONS|CREATION_TIME|HANDLER_NAME|VENDOR_ID)(-[A-Z]{3})?$/;
/** An attached file's name, type and description come before its data, and fit in this many bytes. */
const ATTACHMENT_HEAD_BYTES = 1024;

function commonName(name: string, level: number, hasSong: boolean): string {
  if (hasSong && level === ALBUM && Object.hasOwn(ALBUM_NAMES, name))
    return ALBUM_NAMES[name as keyof typeof ALBUM_NAMES];
  if (level > ALBUM && name === "TOTAL_PARTS") return "discCount";
  return TAG_NAMES.find((entry) => entry[1] === name)?.[0] ?? name;
}

/** Reads the tags of the whole file. Those of a track count too when it is the only one. */
export function readTags(element: Master, isSingleTrack: boolean, omit: (what: string) => void): Tags {
  const found: { name: string; value: string; level: number }[] = [];
  element.forEach(Id.Tag, (tag) => {
    const targets = tag.child(Id.Targets);
    const isOfTrack = Boolean(targets.uint(Id.TagTrackUID));
    if (targets.uint(Id.TagChapterUID) || targets.uint(Id.TagAttachmentUID)) return;
    const level = targets.uint(Id.TargetTypeValue) ?? ALBUM;
    tag.forEach(Id.SimpleTag, (simple) => {
      const [name, value] = [simple.text(Id.TagName)?.toUpperCase(), simple.text(Id.TagString)];
      if (!name || !value || (isOfTrack && STATISTICS.test(name))) return;
      if (isOfTrack && !isSingleTrack) {
        // FFmpeg repeats the track's own Language as a tag.
        if (name !== "LANGUAGE") omit("the tags of single tracks");
      } else if (found.length < MAX_TAGS) found.push({ name, value, level });
    });
  });
  const hasSong = found.some(({ level }) => level < ALBUM);
  const tags: Tags = {};
  for (const { name, value, level } of found) {
    addTag(tags, DATES.test(name) && !tags.date ? "date" : commonName(name, level, hasSong), value);
  }
  return tags;
}

function kindOf(fileName: string): string {
  const stem = /^[^.]*?(?=(_\d+)?(\.|$))/.exec(fileName.slice(0, 64).toLowerCase())?.[0] ?? "";
  const listed = IMAGE_NAMES.find(([, name]) => stem.includes(name) && !(name === "cover" && stem.includes("back")));
  return listed?.[0] ?? (/^(artist|band|icon|leaflet|media)$/.test(stem) ? stem : "other");
}

/** Reads the pictures in an Attachments element of `size` bytes. Other files, such as fonts, are named and not read. */
export function* readAttachments(
  input: ByteInput,
  size: number,
  limit: number,
  warn: (message: string) => void,
  omit: (what: string) => void,
): Reading<Tags> {
  const tags: Tags = {};
  const header = new ElementHeader();
  const end = input.position + size;
  let room = limit;
  let others = 0;
  while (input.position < end && header.parse(yield* input.peek(MAX_HEADER), 0) === "ok") {
    input.skip(header.length);
    const next = input.position + header.size;
    if (next > end) break;
    if (header.id === Id.AttachedFile) {
      const declared = new Master(yield* input.peek(Math.min(header.size, ATTACHMENT_HEAD_BYTES))).text(
        Id.FileMediaType,
      );
      if (declared && !declared.startsWith("image/")) others++;
      else if (header.size > room) warn(`a picture was skipped, as the pictures pass ${limit} bytes (maxTagBytes)`);
      else {
        room -= header.size;
        const file = new Master(yield* input.peek(header.size));
        const data = file.child(Id.FileData).data;
        const mime = imageMime(data) ?? declared;
        const description = file.text(Id.FileDescription);
        const kind = kindOf(file.text(Id.FileName) ?? "");
        if (mime && data.length > 0)
          addTagImage(tags, { mime, data: new Uint8Array(data), kind, ...(description && { description }) });
        else others++;
      }
    }
    input.position = next;
  }
  if (others > 0) omit("attached files other than pictures, such as fonts");
  return tags;
}
