import { hex, magic, Score, Stage, table } from "../declare.js";

const ASF_HEADER = "3026b275 8e66cf11 a6d900aa 0062ce6c";

export const video = table([
  ["avi", "video/x-msvideo", "", "avi divx", magic("RIFF????AVI "), magic("RIFF????AVIX"), magic("ON2 ????ON2f")],
  ["amv", "video/x-amv", "", "amv", magic("RIFF????AMV ")],
  ["cdxa", "video/x-cdxa", "", "dat", magic("RIFF????CDXA")],
  ["vcd", "video/x-vcd", "", "dat", hex("00 ffffffffff ffffffffff 00")],
  ["flv", "video/x-flv", "", "flv", magic("FLV\x01"), magic("FLV??\0\0\0\x09")],
  ["asf", "video/x-ms-asf", "", "asf wmv wma wm", hex(ASF_HEADER)],
  ["mmsh", "application/x-mmsh", "", "mmsh", hex(`2448 ???? ???????? ???????? ${ASF_HEADER}`)],
  ["realmedia", "application/vnd.rn-realmedia", "", "rm rmvb rv", magic(".RMF\0"), magic(".RMP\0")],
  ["mxf", "application/mxf", "", "mxf", hex("060e2b34 02050101 0d010201 0102")],
  ["gxf", "application/gxf", "", "gxf", hex("00000000 01bc ???????? 00000000 e1e2")],
  ["nut", "video/x-nut", "", "nut", magic("nut/multimedia container\0")],
  ["wtv", "video/x-ms-wtv", "", "wtv", hex("b7d80020 3749da11 a64e0007")],
  ["y4m", "application/x-yuv4mpeg, y4mversion=2", "", "y4m", magic("YUV4MPEG2 ")],
  [
    "swf",
    "application/x-shockwave-flash",
    "",
    "swf",
    magic("FWS"),
    magic("CWS?????x", 0, Score.Word),
    magic("ZWS?????????]\0"),
  ],
  ["dv", "video/x-dv, systemstream=true", "video/dv", "dv dif", hex(`1f0700 ?f ${"??".repeat(76)} 3f0700`)],
  ["h261", "video/x-h261", "video/h261", "h261 261", hex("0001 0??? 0001 1?", 0, Score.Word)],
  ["dirac", "video/x-dirac", "", "drc vc2", magic("BBCD\0")],
  [
    "av1",
    "video/x-av1, stream-format=obu-stream",
    "video/av1",
    "obu",
    hex("12000a ?? ?? 00", 0, Score.Strong),
    hex("12000a 0?", 0, Score.Word),
  ],
  ["dnxhd", "video/x-dnxhd", "", "dnxhd dnxhr", hex("00000280 01"), hex("000003?? 03", 0, Score.Word)],
  ["prores", "video/x-prores", "", "prores", magic("icpf\0", 4)],
  ["fli", "video/x-fli", "", "fli flc", hex("11af ???? ???? ???? 0800", 4), hex("12af ???? ???? ???? 0800", 4)],
  ["mve", "video/x-mve", "", "mve", magic("Interplay MVE File\x1a")],
  ["nuv", "video/x-nuv", "", "nuv", magic("NuppelVideo\0"), magic("MythTVVideo\0")],
  ["nsv", "video/x-nsv", "", "nsv", magic("NSVf"), magic("NSVs")],
  ["pva", "video/x-pva", "", "pva", hex("4156 0? ?? 55")],
  ["vivo", "video/vivo", "video/vnd.vivo", "viv", magic("\r\nVersion:Vivo/", 2), magic("\r\nVersion:Vivo/", 3)],
  ["bink", "video/x-bink", "video/vnd.radgamettools.bink", "bik bk2", magic("BIK???????\0\0"), magic("KB2???????\0\0")],
  ["smacker", "video/x-smacker", "video/vnd.radgamettools.smacker", "smk", magic("SMK???\0\0??\0\0")],
  ["roq", "video/x-roq", "", "roq", hex("8410 ffffffff")],
  ["4xm", "video/x-4xm", "", "4xm", magic("RIFF????4XMV")],
  ["sega-film", "video/x-sega-film", "", "cpk", magic("FILM\0")],
  ["smjpeg", "video/x-smjpeg", "", "smjpeg", magic("\0\nSMJPEG")],
  ["mj2", "video/mj2", "", "mj2", magic("jP  \r\n\x87\n????ftypmj", 4)],
  ["pgs", "subpicture/x-pgs", "application/x-pgs", "sup", hex("5047 ???????? ???????? 16 00")],
  ["ebu-stl", "application/x-ebu-stl", "", "stl", magic("STL25.01", 3), magic("STL30.01", 3)],
]);

/** Below the usual rank, so that a plugin that reads IVF replaces it. */
export const ivf = table([["ivf", "video/x-ivf", "", "ivf", magic("DKIF\0\0")]], { rank: Stage.Structure });
