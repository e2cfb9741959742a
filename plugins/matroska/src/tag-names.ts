/** The common tag names whose Matroska names are not just the same in capitals. */
export const TAG_NAMES: readonly (readonly [common: string, matroska: string])[] = [
  ["albumArtist", "ALBUM_ARTIST"],
  ["trackNumber", "PART_NUMBER"],
  ["trackCount", "TOTAL_PARTS"],
  ["discNumber", "DISC"],
  ["discCount", "DISCTOTAL"],
];

/** The file names, without an extension, that mark an attached picture's kind. Any other kind is its own name. */
export const IMAGE_NAMES: readonly (readonly [kind: string, fileName: string])[] = [
  ["front-cover", "cover"],
  ["back-cover", "back"],
];
