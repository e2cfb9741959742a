/** Bytes that hold no sync word and differ from frame to frame. */
const filler = (size: number, seed: number) =>
  Buffer.from(Array.from({ length: size }, (_, n) => 32 + ((seed * 7 + n) % 23)));

function frame(header: number[], size: number, seed: number) {
  const bytes = filler(size, seed);
  bytes.set(header);
  return bytes;
}

const KBPS = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];

/** MPEG-1 layer III at 48 kHz, where a frame lasts 24 ms and has 3 bytes for each kbit/s. */
export const mp3Frame = (index: number, seed = 0) => frame([0xff, 0xfb, (index << 4) | 4, 0], 3 * KBPS[index]!, seed);

export const freeFormatFrame = (size: number, padded: boolean, seed = 0) =>
  frame([0xff, 0xfb, padded ? 2 : 0, 0], size + Number(padded), seed);

/** AAC-LC at 48 kHz in stereo. */
export const adtsFrame = (size: number, seed = 0) =>
  frame([0xff, 0xf1, 0x4c, 0x80 | (size >> 11), size >> 3, (size << 5) | 0x1f, 0xfc], size, seed);

/** E-AC-3 at 48 kHz: 5.1, or a dependent substream that adds the two rear surround channels. */
export const eac3Frame = (size: number, dependent: boolean, seed = 0) =>
  frame(
    [0x0b, 0x77, dependent ? 0x40 : 0, size / 2 - 1, dependent ? 0x34 : 0x3f, 0x80, dependent ? 0x10 : 0, 0x20, 0],
    size,
    seed,
  );

/** An ID3v2.3 tag with one text frame. */
export function id3v2(id: string, text: string) {
  const body = Buffer.from(`${id}\0\0\0${String.fromCharCode(text.length + 1)}\0\0\0${text}`, "latin1");
  return Buffer.concat([Buffer.from(`ID3\x03\0\0\0\0\0${String.fromCharCode(body.length)}`, "latin1"), body]);
}

export function id3v1(title: string, album: string) {
  const tag = Buffer.alloc(128);
  tag.write(`TAG${title}`);
  tag.write(album, 63);
  tag[127] = 255;
  return tag;
}

/** An APEv1 tag, which has a footer and no header. */
export function ape(name: string, value: string) {
  const item = Buffer.concat([Buffer.from([value.length, 0, 0, 0, 0, 0, 0, 0]), Buffer.from(`${name}\0${value}`)]);
  const footer = Buffer.alloc(32);
  footer.write("APETAGEX");
  for (const [n, field] of [1000, item.length + 32, 1].entries()) footer.writeUInt32LE(field, 8 + 4 * n);
  return Buffer.concat([item, footer]);
}

export const lyrics3 = Buffer.from("LYRICSBEGININD0000210000021LYRICS200");
