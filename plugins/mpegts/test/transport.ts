/** Builds transport streams from ISO/IEC 13818-1's tables, with none of the plugin's code. */

export function crc(bytes: number[]) {
  let value = 0xffffffffn;
  for (const byte of bytes) {
    value ^= BigInt(byte) << 24n;
    for (let i = 0; i < 8; i++) value = value & 0x80000000n ? (value << 1n) ^ 0x104c11db7n : value << 1n;
  }
  return [24n, 16n, 8n, 0n].map((shift) => Number((value >> shift) & 255n));
}

const pair = (value: number) => [value >> 8, value & 255];

function section(table: number, id: number, body: number[]) {
  const start = [table, ...pair(0xb000 | (body.length + 9)), ...pair(id), 0xc1, 0, 0, ...body];
  return [0, ...start, ...crc(start)];
}

/** An MPEG-1 layer II frame of 24 ms, marked with a number. */
export const audioFrame = (mark: number) => [0xff, 0xfd, 0x14, 0xc0, ...Array<number>(92).fill(mark % 200)];
export const FRAME_TICKS = 2160;

export type Entry = [streamType: number, pid: number, descriptors?: number[]];

export class Transport {
  readonly packets: number[][] = [];
  readonly #counters = new Map<number, number>();

  put(pid: number, payload: number[], scrambled = false) {
    for (let at = 0; at < payload.length; at += 184) {
      const part = payload.slice(at, at + 184);
      const gap = 184 - part.length;
      const counter = this.#counters.get(pid) ?? 0;
      this.#counters.set(pid, (counter + 1) & 15);
      const field = [gap - 1, 0, ...Array<number>(182).fill(255)].slice(0, gap);
      this.packets.push([
        0x47,
        ...pair(pid | (at ? 0 : 0x4000)),
        (scrambled ? 0x80 : 0) | (gap ? 0x30 : 0x10) | counter,
        ...field,
        ...part,
      ]);
    }
    return this;
  }

  /** Lists program 0, and then the programs from 1 on. */
  tables(...programs: Entry[][]) {
    this.put(0, section(0, 1, [0, 0, 0xe0, 0x10, ...programs.flatMap((_, n) => [0, n + 1, 0xe0, 0x20 + n])]));
    for (const [n, entries] of programs.entries()) {
      const body = entries.flatMap(([type, pid, more = []]) => [
        type,
        ...pair(0xe000 | pid),
        ...pair(0xf000 | more.length),
        ...more,
      ]);
      this.put(0x20 + n, section(2, n + 1, [...pair(0xe000 | entries[0]![1]), 0xf0, 0, ...body]));
    }
    return this;
  }

  pes(pid: number, ticks: number, data: number[], { bounded = true, scrambled = false } = {}) {
    const time = BigInt(ticks) % 2n ** 33n;
    const stamp = [
      0x21 | (Number(time >> 30n) << 1),
      ...[15n, 0n].flatMap((shift) => pair((Number((time >> shift) & 0x7fffn) << 1) | 1)),
    ];
    return this.put(
      pid,
      [0, 0, 1, 0xc0, ...pair(bounded ? data.length + 8 : 0), 0x80, 0x80, 5, ...stamp, ...data],
      scrambled,
    );
  }

  /** Adds `count` frames to each PID in turn, the first at the given time. */
  audio(starts: Record<number, number>, count: number) {
    for (let n = 0; n < count; n++) {
      for (const [pid, start] of Object.entries(starts)) this.pes(Number(pid), start + n * FRAME_TICKS, audioFrame(n));
    }
    return this;
  }

  bytes(size = 188) {
    const extra = Array<number>(size - 188).fill(0);
    return Uint8Array.from(
      this.packets.flatMap((packet) => (size === 192 ? [...extra, ...packet] : [...packet, ...extra])),
    );
  }
}
