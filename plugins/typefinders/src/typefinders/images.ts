import type { Signature } from "@sdk/typefind";
import { hex, magic, Score, table } from "../declare.js";

const jp2 = (brand: string): Signature => magic(`jP  \r\n\x87\n????ftyp${brand}`, 4);
/** The sizes of the known information headers. */
const BMP = ["0c", "10", "28", "34", "38", "40", "6c", "7c"].map((size) =>
  hex(`424d ${"??".repeat(12)} ${size}000000`),
);
const JPEG_MARKERS = ["e?", "d?", "c?", "fe", "ff"].map((marker) => hex(`ffd8ff ${marker}`));

export const images = table([
  ["jpeg", "image/jpeg", "", "jpg jpeg jpe jfif", ...JPEG_MARKERS],
  ["jpeg-ls", "image/jls", "", "jls", hex("ffd8fff7")],
  ["gif", "image/gif", "", "gif", magic("GIF87a", 0, 100), magic("GIF89a", 0, 100)],
  ["webp", "image/webp", "", "webp", magic("RIFF????WEBP")],
  ["bmp", "image/bmp", "", "bmp dib", ...BMP],
  ["jxl", "image/jxl", "", "jxl", magic("\0\0\0\x0cJXL \r\n\x87\n"), hex("ff0a", 0, Score.Weak)],
  ["jp2", "image/jp2", "", "jp2", jp2("jp2")],
  ["jpx", "image/jpx", "", "jpx jpf", jp2("jpx")],
  ["jpm", "image/jpm", "", "jpm", jp2("jpm")],
  ["jph", "image/jph", "", "jph", jp2("jph")],
  ["j2c", "image/x-jpc", "image/j2c", "j2c j2k jpc", hex("ff4fff51")],
  ["jxr", "image/jxr", "", "jxr wdp", hex("4949bc 0?")],
  ["mng", "video/x-mng", "", "mng", magic("\x8aMNG\r\n\x1a\n")],
  ["jng", "image/x-jng", "", "jng", magic("\x8bJNG\r\n\x1a\n")],
  ["psd", "image/vnd.adobe.photoshop", "", "psd psb", magic("8BPS\0")],
  ["xcf", "image/x-xcf", "", "xcf", magic("gimp xcf ")],
  ["exr", "image/x-exr", "", "exr", hex("762f3101")],
  ["radiance", "image/vnd.radiance", "", "hdr", magic("#?RADIANCE\n"), magic("#?RGBE\n")],
  ["dpx", "image/x-dpx", "", "dpx", magic("SDPX\0"), magic("XPDS???\0")],
  ["cineon", "image/x-cineon", "", "cin", hex("802a5fd7")],
  ["sun-raster", "image/x-sun-raster", "", "ras sun", hex("59a66a95")],
  ["sgi", "image/x-sgi", "", "sgi rgb", hex("01da 0? 0? 000?")],
  ["pcx", "image/x-pcx", "image/vnd.zbrush.pcx", "pcx", hex("0a 0? 01 0? 0000", 0, Score.Strong)],
  ["xpm", "image/x-xpixmap", "", "xpm", magic("/* XPM */")],
  ["xwd", "image/x-xwindowdump", "", "xwd", hex("0000???? 00000007 0000000? 000000", 0, Score.Word)],
  ["ilbm", "image/x-ilbm", "", "lbm ilbm iff", magic("FORM????ILBM"), magic("FORM????PBM ")],
  ["qtif", "image/x-quicktime", "", "qif qtif qti", magic("\0???idsc"), magic("\0???idat")],
  ["qoi", "image/qoi", "", "qoi", magic("qoif\0")],
  ["flif", "image/flif", "", "flif", magic("FLIF")],
  ["bpg", "image/bpg", "", "bpg", magic("BPG\xfb")],
  ["icns", "image/x-icns", "", "icns", magic("icns\0")],
  ["ani", "application/x-navi-animation", "", "ani", magic("RIFF????ACON")],
  ["dds", "image/vnd.ms-dds", "", "dds", magic("DDS |\0\0\0")],
  ["ktx", "image/ktx", "", "ktx", magic("\xabKTX 11\xbb")],
  ["ktx2", "image/ktx2", "", "ktx2", magic("\xabKTX 20\xbb")],
  ["fits", "image/fits", "", "fits", magic("SIMPLE  =   ")],
  ["dicom", "application/dicom", "", "dcm", magic("DICM\x02\0", 128)],
  ["djvu", "image/vnd.djvu", "", "djvu", magic("AT&TFORM")],
  ["emf", "image/emf", "", "emf", magic(" EMF\0\0\x01\0", 40)],
  ["wmf", "image/wmf", "", "wmf", hex("d7cdc69a")],
  ["itc", "application/itc", "", "itc", magic("\0\0\x01\x1citch")],
  ["orf", "image/x-olympus-orf", "", "orf", magic("IIRO\x08"), magic("IIRS\x08"), magic("MMOR\0")],
  ["rw2", "image/x-panasonic-rw2", "", "rw2", magic("IIU\0?\0\0\0")],
  ["raf", "image/x-fujifilm-raf", "", "raf", magic("FUJIFILMCCD-RAW")],
  ["crw", "image/x-canon-crw", "", "crw", magic("HEAPCCDR", 6)],
]);
