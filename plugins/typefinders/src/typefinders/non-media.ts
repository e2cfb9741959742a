import { hex, magic, Score, Stage, table } from "../declare.js";

export const documents = table([
  [
    "pdf",
    "application/pdf",
    "",
    "pdf",
    magic("%PDF-", 0, 100),
    magic("\xef\xbb\xbf%PDF-"),
    magic("\n%PDF-"),
    magic("\r\n%PDF-"),
  ],
  [
    "postscript",
    "application/postscript",
    "",
    "ps eps",
    magic("%!PS", 0, 100),
    magic("\x04%!PS"),
    magic("%!\n"),
    hex("c5d0d3c6"),
  ],
  ["rtf", "application/rtf", "", "rtf", magic("{\\rtf", 0, 100)],
  ["compound-file", "application/msword", "application/x-cfb", "doc xls ppt msi cfb", hex("d0cf11e0 a1b11ae1")],
  ["mobi", "application/x-mobipocket-ebook", "", "mobi", magic("BOOKMOBI", 60)],
  ["chm", "application/vnd.ms-htmlhelp", "", "chm", magic("ITSF\x03\0")],
  ["indesign", "application/x-indesign", "", "indd", hex("0606edf5 d81d46e5")],
  ["sqlite", "application/vnd.sqlite3", "", "sqlite db", magic("SQLite format 3\0")],
  ["parquet", "application/vnd.apache.parquet", "", "parquet", magic("PAR1\x15")],
  ["arrow", "application/vnd.apache.arrow.file", "", "arrow", magic("ARROW1\0\0")],
  ["pcap", "application/vnd.tcpdump.pcap", "", "pcap", hex("d4c3b2a1"), hex("a1b2c3d4"), hex("4d3cb2a1")],
  [
    "pcapng",
    "application/x-pcapng",
    "",
    "pcapng",
    hex("0a0d0d0a ???????? 4d3c2b1a"),
    hex("0a0d0d0a ???????? 1a2b3c4d"),
  ],
  ["icc", "application/vnd.iccprofile", "", "icc icm", magic("acsp", 36)],
  ["glb", "model/gltf-binary", "", "glb", magic("glTF\x02\0")],
  ["dwg", "image/vnd.dwg", "", "dwg", magic("AC10??\0\0")],
  ["blender", "application/x-blender", "", "blend", magic("BLENDER_"), magic("BLENDER-")],
  ["shortcut", "application/x-ms-shortcut", "", "lnk", hex("4c000000 01140200")],
]);

export const archives = table([
  ["gzip", "application/x-gzip", "application/gzip", "gz tgz", hex("1f8b08 0?"), hex("1f8b08 1?")],
  ["bzip2", "application/x-bzip", "application/x-bzip2", "bz2", magic("BZh?1AY&SY"), magic("BZh?\x17rE8P")],
  ["xz", "application/x-xz", "", "xz", magic("\xfd7zXZ\0")],
  ["zstd", "application/zstd", "", "zst", hex("28b52ffd")],
  ["lz4", "application/x-lz4", "", "lz4", hex("04224d18")],
  ["lzip", "application/x-lzip", "", "lz", magic("LZIP\x01")],
  ["compress", "application/x-compress", "", "Z", hex("1f9d90", 0, Score.Word), hex("1f9d8?", 0, Score.Weak)],
  ["7z", "application/x-7z-compressed", "", "7z", magic("7z\xbc\xaf'\x1c")],
  ["rar", "application/x-rar", "application/vnd.rar", "rar", magic("Rar!\x1a\x07")],
  ["cab", "application/vnd.ms-cab-compressed", "", "cab", magic("MSCF\0\0\0\0")],
  ["ar", "application/x-ar", "application/x-archive", "a ar", magic("!<arch>\n", 0, Score.Strong)],
  [
    "deb",
    "application/x-ar, variant=deb",
    "application/vnd.debian.binary-package",
    "deb",
    magic("!<arch>\ndebian-binary"),
  ],
  ["rpm", "application/x-rpm", "", "rpm", hex("edabeedb")],
  ["cpio", "application/x-cpio", "", "cpio", magic("07070", 0, Score.Word)],
  ["lzh", "application/x-lzh-compressed", "", "lzh lha", magic("-lh?-", 2)],
  ["xar", "application/x-xar", "", "xar pkg", magic("xar!\0")],
  ["squashfs", "application/vnd.squashfs", "", "sqsh", magic("hsqs???\0")],
]);

/** A tar file starts with a name, which could be any other signature. */
export const tar = table([["tar", "application/x-tar", "", "tar", magic("ustar\0", 257), magic("ustar  \0", 257)]], {
  rank: Stage.Magic + 1,
});

export const programs = table([
  ["elf", "application/x-executable", "application/x-elf", "elf so", magic("\x7fELF")],
  [
    "exe",
    "application/x-ms-dos-executable",
    "application/vnd.microsoft.portable-executable",
    "exe dll sys scr ocx cpl",
    hex("4d5a ??00 ??00"),
    hex("4d5a ??01 ??00", 0, Score.Word),
    hex(`4d5a ${"??".repeat(60)} 0000`, 0, Score.Word),
  ],
  [
    "mach-o",
    "application/x-mach-binary",
    "",
    "macho dylib",
    hex("c?faedfe"),
    hex("feedfac?"),
    hex("cafebabe 0000000?"),
  ],
  ["java-class", "application/java-vm", "", "class", hex("cafebabe", 0, Score.Strong)],
  ["wasm", "application/wasm", "", "wasm", magic("\0asm")],
]);

export const fonts = table([
  ["ttf", "font/ttf", "", "ttf", hex("00010000 00?? 0??0 000?"), magic("true\0")],
  ["otf", "font/otf", "", "otf", magic("OTTO\0")],
  ["ttc", "font/collection", "", "ttc", magic("ttcf\0")],
  ["woff", "font/woff", "", "woff", magic("wOFF", 0, 100)],
  ["woff2", "font/woff2", "", "woff2", magic("wOF2", 0, 100)],
  ["eot", "application/vnd.ms-fontobject", "", "eot", hex(`0?000?00 ${"??".repeat(22)} 4c50`, 8)],
]);
