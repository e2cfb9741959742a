import { concatBytes } from "@sdk/bytes";
import { check } from "./error.js";

/** Splits a count, Xiph-laced sizes and packets, as in Matroska's CodecPrivate for Vorbis and Theora. */
export function parseXiphLacing(data: Uint8Array): Uint8Array[] {
  check(data.length > 0, "The laced headers are empty");
  let at = 1;
  const sizes = Array.from({ length: data[0]! }, () => {
    let size = 0;
    for (let part = 255; part === 255; size += part) part = data[at++] ?? 0;
    return size;
  });
  const packets = sizes.map((size) => data.subarray(at, (at += size)));
  check(at <= data.length, "The laced headers are cut short");
  return [...packets, data.subarray(at)];
}

/** Joins 1 to 256 packets with Xiph lacing. */
export function buildXiphLacing(packets: readonly Uint8Array[]): Uint8Array {
  check(packets.length > 0 && packets.length <= 256, `Xiph lacing cannot hold ${packets.length} packets`);
  const sizes = packets.slice(0, -1).map(({ length }) => {
    const size = new Uint8Array(Math.floor(length / 255) + 1).fill(255);
    size[size.length - 1] = length % 255;
    return size;
  });
  return concatBytes([Uint8Array.of(sizes.length), ...sizes, ...packets]);
}
