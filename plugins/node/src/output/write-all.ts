import { writev } from "node:fs";
import { whenReady } from "../descriptors.js";

function withoutFirst(pieces: readonly Uint8Array[], bytes: number): Uint8Array[] {
  let index = 0;
  let left = bytes;
  while (left >= pieces[index]!.length) left -= pieces[index++]!.length;
  return [pieces[index]!.subarray(left), ...pieces.slice(index + 1)];
}

/** Writes `size` bytes in as many calls as it takes, at `position` or else where the descriptor stands. */
export async function writeAll(
  fd: number,
  pieces: Uint8Array[],
  size: number,
  signal: AbortSignal,
  position?: number,
): Promise<void> {
  let rest = pieces;
  let done = 0;
  const attempt = (): Promise<number> =>
    new Promise((resolve, reject) => {
      const at = position === undefined ? null : position + done;
      writev(fd, rest, at, (error, count) => (error ? reject(error) : resolve(count)));
    });
  while (done < size) {
    const count = await whenReady("EAGAIN", signal, attempt);
    if (count === 0) throw new Error("the device takes no more data");
    done += count;
    if (done < size) rest = withoutFirst(rest, count);
  }
}
