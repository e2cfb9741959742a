import { type BigIntStats, closeSync, fstatSync, read, readFileSync, readSync } from "node:fs";
import { isPipe, pipeStream, whenReady } from "../descriptors.js";
import { primeAllocator, uninitialised } from "../memory.js";
import type { Input } from "./input.js";

/** Small reads in order are served from a block of this size. */
const BLOCK_BYTES = 1 << 18;
const SMALL_READ = 1 << 14;
const LARGE_READ = 1 << 20;
const LONG_JOB_BYTES = 1 << 22;
/** A read that takes this long has waited for a disk or a network, and so many after it go to the thread pool. */
const SLOW_MS = 10;
const READS_AFTER_SLOW = 16;
/** The most that one system call is asked for. */
const MAX_READ = 1 << 30;

/**
 * Small reads are synchronous, as a trip through the thread pool costs more. So are reads into memory that has been
 * filled before, for as long as the system has the file in its cache. Other large ones overlap with parsing, and so do
 * the page faults of new memory.
 */
function fileInput(fd: number, start: number, close: () => void): Input {
  let block: Uint8Array = new Uint8Array(0);
  let blockOffset = 0;
  let next = -1;
  let total = 0;
  let slowReads = 0;
  const touched = new WeakSet<ArrayBufferLike>();
  const readNow = (memory: Uint8Array, offset: number, length: number): Uint8Array | undefined => {
    const before = Date.now();
    const count = readSync(fd, memory, 0, length, start + offset);
    if (Date.now() - before >= SLOW_MS) slowReads = READS_AFTER_SLOW;
    return count > 0 ? memory.subarray(0, count) : undefined;
  };
  const underWay = new Set<Promise<unknown>>();
  const readInPool = (memory: Uint8Array, offset: number, length: number): Promise<Uint8Array | undefined> => {
    const reading = new Promise<Uint8Array | undefined>((resolve, reject) => {
      read(fd, memory, 0, Math.min(length, memory.length), start + offset, (error, count) => {
        underWay.delete(reading);
        if (error) reject(error);
        else resolve(count > 0 ? memory.subarray(0, count) : undefined);
      });
    });
    underWay.add(reading);
    return reading;
  };
  return {
    size: () => Math.max(0, fstatSync(fd).size - start),
    read(offset, length, _signal, into) {
      if (length >= LARGE_READ) {
        if (into && touched.has(into.buffer) && --slowReads < 0) return readNow(into, offset, length);
        if (into) touched.add(into.buffer);
        else if ((total += length) >= LONG_JOB_BYTES) primeAllocator();
        return readInPool(into ?? uninitialised(Math.min(length, MAX_READ)), offset, length);
      }
      if (offset < blockOffset || offset + length > blockOffset + block.length) {
        const memory = uninitialised(offset === next && length <= SMALL_READ ? BLOCK_BYTES : length);
        block = memory.subarray(0, readSync(fd, memory, 0, memory.length, start + offset));
        blockOffset = offset;
        total += block.length;
        if (total >= LONG_JOB_BYTES) primeAllocator();
      }
      const data = block.subarray(offset - blockOffset, offset - blockOffset + length);
      next = offset + data.length;
      return data.length > 0 ? data : undefined;
    },
    async close() {
      await Promise.allSettled(underWay);
      close();
    },
  };
}

function deviceInput(fd: number, close: () => void): Input {
  let reading: Promise<number> | undefined;
  const fill = (memory: Uint8Array): Promise<number> =>
    new Promise((resolve, reject) => {
      read(fd, memory, 0, memory.length, null, (error, count) => (error ? reject(error) : resolve(count)));
    });
  return {
    async read(_offset, length, signal) {
      const memory = uninitialised(length);
      reading = whenReady("EAGAIN", signal, () => fill(memory));
      const count = await reading;
      return count > 0 ? memory.subarray(0, count) : undefined;
    },
    async close() {
      await reading?.catch(() => {});
      close();
    },
  };
}

/** Where a borrowed descriptor stands, as after `{ head -c 16; tool; } < file`. Node has no lseek, but Linux tells. */
function positionOf(fd: number): number {
  try {
    return Number(/^pos:\s*(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${fd}`, "latin1"))?.[1] ?? 0);
  } catch {
    return 0;
  }
}

/** The way of reading that suits what `fd` is. An `owned` descriptor is closed with it. */
export async function descriptorInput(fd: number, stats: BigIntStats, owned: boolean): Promise<Input> {
  const close = (): void => (owned ? closeSync(fd) : undefined);
  if (stats.isDirectory()) throw Object.assign(new Error("it is a directory"), { code: "EISDIR" });
  if (stats.isFile()) return fileInput(fd, owned ? 0 : positionOf(fd), close);
  const { StreamInput } = await import("./stream-input.js");
  if (isPipe(stats)) return new StreamInput(await pipeStream(fd, true, !owned && stats.isFIFO()));
  const { isatty, ReadStream } = await import("node:tty");
  return !owned && isatty(fd) ? new StreamInput(new ReadStream(fd)) : deviceInput(fd, close);
}
