import type { TypefindInput } from "@sdk/typefind";
import { certain, family, type Row, Score, Stage, type Verdict } from "../declare.js";
import { type TextHead, textHead } from "../text-head.js";
import { xmlRoot } from "../xml-root.js";

const WINDOW = 4096;
/** For a prolog or a playlist header that does not end within the first window. */
const LONG_WINDOW = 65_536;

/** Formats by how their text starts, after any white space. The first match wins. */
const BY_START: readonly (readonly [RegExp, ...Row])[] = [
  [/^WEBVTT(\s|$)/, "webvtt", "application/x-subtitle-vtt", "text/vtt", "vtt"],
  [
    /^(-?\d+\s+)?-?\d+(:\d\d?){1,2}([,.:]\d+)?[ \t]*--?>/,
    "srt",
    "application/x-subtitle",
    "application/x-subrip",
    "srt",
  ],
  [
    /^(;[^\r\n]*[\r\n]\s*)*\[(Script Info\]|V4\+? Styles\]|Events\]\s+Format:)/i,
    "ssa",
    "application/x-ssa",
    "text/x-ssa",
    "ssa ass",
  ],
  [/^#EXTM3U.*#EXT-X-/s, "hls", "application/x-hls", "application/vnd.apple.mpegurl", "m3u8"],
  [/^#EXTM3U/, "m3u", "audio/x-mpegurl", "", "m3u"],
  [/^\[playlist\]\s/i, "pls", "audio/x-scpls", "", "pls"],
  [/^\{\d+\}\{\d*\}/, "microdvd", "application/x-subtitle", "text/x-microdvd", "sub"],
  [
    /^(\[INFORMATION\]|\d\d:\d\d:\d\d\.\d+,\d\d:\d\d:\d\d\.\d+\s)/,
    "subviewer",
    "application/x-subtitle",
    "text/x-subviewer",
    "sub",
  ],
  [/^\d:\d\d:\d\d\.\d{3},\d:\d\d:\d\d\.\d{3}\s/, "sbv", "application/x-subtitle", "text/x-sbv", "sbv"],
  [/^\[\d+\]\[\d+\][^[]/, "mpl2", "application/x-subtitle-mpl2", "", "mpl"],
  [/^(\[[a-z]+:[^\]\n]*\]\s*)*\[\d\d:\d\d[.:]\d{2,3}\]/, "lrc", "application/x-subtitle-lrc", "", "lrc"],
  [/^\{QTtext\}/i, "qttext", "application/x-subtitle-qttext", "", "qttext"],
  [/^# VobSub index file/, "vobsub", "application/x-vobsub-index", "", "idx"],
  [/^Scenarist_SCC V1/, "scc", "application/x-scc", "", "scc"],
  [/^File Format=MacCaption_MCC/, "mcc", "application/x-mcc", "", "mcc"],
  [
    /^((REM|CATALOG|PERFORMER|TITLE) [^\r\n]*[\r\n]\s*)*FILE [^\r\n]+[\r\n]\s*TRACK \d/,
    "cue",
    "application/x-cue",
    "",
    "cue",
  ],
  [/^(SDP:\s+)?v=0\s+o=/, "sdp", "application/sdp", "", "sdp"],
  [/^;FFMETADATA\d/, "ffmetadata", "text/x-ffmetadata", "", "ffmeta"],
  [/^BEGIN:IMELODY/, "imelody", "audio/x-imelody", "", "imy ime imelody"],
  [/^BEGIN:VCARD/i, "vcard", "text/vcard", "", "vcf"],
  [/^BEGIN:VCALENDAR/i, "icalendar", "text/calendar", "", "ics"],
  [/^--\S[^\r\n]*\r?\nContent-(Type|Length):/i, "multipart", "multipart/x-mixed-replace", "", "mjpg"],
  [/^P[14]\s+(#[^\n]*\n\s*)*\d+\s+\d/, "pbm", "image/x-portable-bitmap", "", "pbm"],
  [/^P[25]\s+(#[^\n]*\n\s*)*\d+\s+\d/, "pgm", "image/x-portable-graymap", "", "pgm"],
  [/^P[36]\s+(#[^\n]*\n\s*)*\d+\s+\d/, "ppm", "image/x-portable-pixmap", "", "ppm pnm"],
  [/^P7\s+(#|WIDTH|HEIGHT)/, "pam", "image/x-portable-anymap", "", "pam"],
  [/^P[Ff]\s+\d+\s+\d+\s+-?\d/, "pfm", "image/x-portable-floatmap", "", "pfm"],
  [/^#define \S*_width \d+\s+#define \S*_height/, "xbm", "image/x-xbitmap", "", "xbm"],
  [/^\{\s*"OTIO_SCHEMA"/, "otio", "application/vnd.pixar.opentimelineio+json", "", "otio"],
  [
    /^(?:https?|rtsps?|rtmp|mms[htu]?|pnm|ftp|file):\/\/\S+[ \t]*([\r\n]|$)/,
    "uri-list",
    "text/uri-list",
    "",
    "uris ram",
  ],
];

/** XML formats by the local name of their root element, in lower case. */
const BY_ROOT: readonly (readonly [string, ...Row])[] = [
  ["svg", "svg", "image/svg+xml", "", "svg"],
  ["tt", "ttml", "application/ttml+xml", "", "ttml dfxp"],
  ["mpd", "dash", "application/dash+xml", "", "mpd"],
  ["smoothstreamingmedia", "smooth-streaming", "application/vnd.ms-sstr+xml", "", "ismc"],
  ["smil", "smil", "application/smil", "application/smil+xml", "smil"],
  ["sami", "sami", "application/x-subtitle-sami", "application/x-sami", "smi sami"],
  ["usfsubtitles", "usf", "application/x-usf", "", "usf"],
  ["asx", "asx", "video/x-ms-asx", "", "asx wax wvx"],
  ["playlist", "xspf", "application/xspf+xml", "", "xspf"],
  ["manifest", "hds", "application/f4m+xml", "", "f4m"],
  ["ges", "xges", "application/xges", "", "xges"],
  ["fcpxml", "fcpxml", "application/vnd.apple-fcp+xml", "", "fcpxml"],
  ["xmeml", "xmeml", "application/vnd.apple-xmeml+xml", "", "xmeml"],
  ["html", "html", "text/html", "", "html htm xhtml"],
];
/** Roots with names that other formats use too must show their namespace. */
const NAMESPACES: Record<string, RegExp> = {
  ttml: /ttml|ttaf1|<(head|body)/,
  xspf: /xspf\.org/,
  hds: /adobe\.com\/f4m/,
};
const HTML_START = /^(head|body|title|meta|script|div|p|h1|table|br|a)$/;

function classifyMarkup(text: string): Verdict | undefined {
  const root = xmlRoot(text);
  const element = root?.name.toLowerCase();
  const name = BY_ROOT.find((row) => row[0] === element)?.[1];
  if (root && name && NAMESPACES[name]?.test(root.rest) !== false) return certain(name);
  if (/<!doctype\s+html/i.test(text.slice(0, text.length - (root?.rest.length ?? 0)))) return certain("html");
  if (text.startsWith("<?xml")) return certain("xml");
  if (!root) return undefined;
  if (HTML_START.test(element!)) return { name: "html", probability: Score.Text };
  return /<\/[\w:.-]+>|\/>/.test(root.rest) ? { name: "xml", probability: Score.Text } : undefined;
}

/** A few random bytes are often printable, and a few more are often free of control characters. */
function plainProbability({ text, hasMark }: TextHead): number {
  // The last character may have been cut in two.
  if (hasMark || (text.length >= 24 && !text.slice(0, -1).includes("\ufffd"))) return Score.Text;
  if (text.length >= 128) return /[ \r\n]/.test(text) ? Score.Text : 0;
  const isLine = /^[^\ufffd]{2,}\n$/.test(text);
  const hasWords = /[a-z]{3}[,:]? [a-z]{3}/i.test(text) || /^.{8,}[ ,].*\r?\n$/s.test(text);
  return isLine || hasWords ? Score.Weak : 0;
}

function classifyPlain(head: TextHead): Verdict | undefined {
  const { text, width, isBigEndian, isClean } = head;
  const probability = isClean && text !== "" ? plainProbability(head) : 0;
  if (!probability) return undefined;
  if (width > 1) {
    const name = width === 2 ? "utf-16" : "utf-32";
    return { name, probability, caps: `text/${name}, endianness=${isBigEndian ? 4321 : 1234}` };
  }
  return { name: /^\s*(\[\s*)?\{\s*"[^"\n]*"\s*:/.test(text) ? "json" : "text", probability };
}

function classify(input: TypefindInput): Verdict | undefined {
  let head = textHead(input, WINDOW);
  // trimStart() also drops the second byte-order mark that some converters leave.
  let text = head.text.trimStart();
  const needsMore = text.startsWith("<")
    ? !xmlRoot(text)
    : text.startsWith("#EXTM3U")
      ? !text.includes("#EXT-X-")
      : !text;
  if (head.isPartial && needsMore) {
    head = textHead(input, LONG_WINDOW);
    text = head.text.trimStart();
  }
  if (text.startsWith("<")) return classifyMarkup(text) ?? classifyPlain(head);
  const name = BY_START.find(([pattern]) => pattern.test(text))?.[1];
  if (name === "ssa" && /^ScriptType: *v4\.00\+|^\[V4\+/im.test(text)) return { ...certain(name), extension: "ass" };
  return name ? certain(name) : classifyPlain(head);
}

export const text = family(
  classify,
  [
    ...[...BY_START, ...BY_ROOT].map(([, ...row]): Row => row),
    ["xml", "application/xml", "", "xml"],
    ["json", "application/json", "", "json"],
    ["text", "text/plain", "", "txt"],
    ["utf-16", "text/utf-16", "text/plain", "txt"],
    ["utf-32", "text/utf-32", "text/plain", "txt"],
  ],
  { rank: Stage.Text },
);
