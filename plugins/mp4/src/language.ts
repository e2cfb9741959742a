/** The languages of the first Macintosh language codes, which old QuickTime files use. */
const MACINTOSH =
  "engfradeuitanldswespadanpornorhebjpnarafinellislmltturhrvzhourdhinthakorlitpolhunestlavsmefaofasruszho";

/** The ISO 639-2 code in a 16-bit language field, or undefined if it is undetermined. */
export function unpackLanguage(field: number): string | undefined {
  const code =
    field < 0x400
      ? MACINTOSH.slice(3 * field, 3 * field + 3)
      : String.fromCharCode(...[10, 5, 0].map((shift) => 96 + ((field >> shift) & 31)));
  return /^[a-z]{3}$/.test(code) && code !== "und" ? code : undefined;
}

/** The 16-bit field for an ISO 639-2 code, or for "und" if it is not one. */
export function packLanguage(language = ""): number {
  const code = /^[a-z]{3}$/.test(language) ? language : "und";
  return ((code.charCodeAt(0) & 31) << 10) | ((code.charCodeAt(1) & 31) << 5) | (code.charCodeAt(2) & 31);
}
