const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
const join = (parts: (Uint8Array | string)[]) => Buffer.concat(parts.map((part) => Buffer.from(part)));

function chunk(id: string, ...parts: (Uint8Array | string)[]) {
  const data = join(parts);
  return join([id, words(data.length), data, Buffer.alloc(data.length % 2)]);
}

export interface Item {
  /** 0 is Cinepak at 10 frames a second, and 1 is 8-bit sound at 100 samples a second. */
  stream: 0 | 1;
  data: Uint8Array;
  key?: boolean;
}

export interface Layout {
  index: "none" | "relative" | "absolute" | "opendml";
  /** Whether each chunk is in a rec list. */
  records?: boolean;
  /** Makes stream 1 MP3 at 128 kbit/s and 48 kHz, counted in bytes. */
  mp3?: boolean;
}

/** Builds an AVI. With OpenDML, the second half of the chunks is in a RIFF of its own. */
export function buildAvi(items: Item[], { index, records, mp3 }: Layout) {
  const id = (stream: number) => (stream ? "01wb" : "00dc");
  const head = (indexOffsets: number[]) => {
    const indx = (stream: number) =>
      index === "opendml" ? chunk("indx", words(4, 1), id(stream), words(0, 0, 0, indexOffsets[stream]!, 0, 0, 0)) : "";
    const strh = (type: string, rate: number, sampleSize: number) =>
      chunk("strh", type, words(0, 0, 0, 0, 1, rate, 0, 0, 0, 0, sampleSize, 0, 0));
    const video = chunk(
      "LIST",
      "strl",
      strh("vids", 10, 0),
      chunk("strf", words(40, 16, 8, 0x18_0001), "cvid", Buffer.alloc(20)),
      indx(0),
    );
    const audio = chunk(
      "LIST",
      "strl",
      strh("auds", mp3 ? 16_000 : 100, 1),
      chunk("strf", mp3 ? words(0x2_0055, 48_000, 16_000, 1) : words(0x1_0001, 100, 100, 0x8_0001)),
      indx(1),
    );
    return chunk("LIST", "hdrl", chunk("avih", Buffer.alloc(56)), video, audio);
  };
  const movi = 12 + head([0, 0]).length + 8;
  const split = index === "opendml" ? items.length >> 1 : items.length;
  let position = movi + 4;
  const placed = items.map((item, n) => {
    if (n === split) position += 24;
    const own = chunk(id(item.stream), item.data);
    const bytes = records ? chunk("LIST", "rec ", own) : own;
    position += bytes.length;
    return { ...item, bytes, offset: position - own.length };
  });
  const stored = placed.map(({ bytes }) => bytes);
  const list = chunk("LIST", "movi", ...stored.slice(0, split));

  if (index === "opendml") {
    const standard = [0, 1].map((stream) => {
      const own = placed.filter((item) => item.stream === stream);
      const entries = own.map(({ offset, data, key }) =>
        words(offset + 8 - movi, data.length + (key || stream ? 0 : 2 ** 31)),
      );
      return chunk(`ix0${stream}`, words(0x0100_0002, own.length), id(stream), words(movi, 0, 0), ...entries);
    });
    const first = chunk("RIFF", "AVI ", head([position, position + standard[0]!.length]), list);
    return join([first, chunk("RIFF", "AVIX", chunk("LIST", "movi", ...stored.slice(split), ...standard))]);
  }
  const base = index === "relative" ? movi : 0;
  const entries = placed.flatMap(({ stream, key, offset, data }) => [
    id(stream),
    words(key ? 0x10 : 0, offset - base, data.length),
  ]);
  const info = chunk("LIST", "INFO", chunk("INAM", "Late\0"));
  return chunk("RIFF", "AVI ", head([]), list, index === "none" ? "" : chunk("idx1", ...entries), info);
}
