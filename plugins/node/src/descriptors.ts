import { type BigIntStats, constants, openSync } from "node:fs";
import type { Socket } from "node:net";
import { errnoOf } from "./io-error.js";

const STANDARD = ["stdin", "stdout", "stderr"];
const RETRY_MS = 5;

export const describeDescriptor = (fd: number): string => STANDARD[fd] ?? `file descriptor ${fd}`;

/** The descriptor that a path such as /dev/stdout stands for. */
export function descriptorAt(path: string): number | undefined {
  const match = /^\/dev\/(?:fd\/(\d+)|(std(?:in|out|err)))$/.exec(path);
  return match ? Number(match[1] ?? STANDARD.indexOf(match[2]!)) : undefined;
}

/** The same text for every name of one regular file. */
export const identityOf = (stats: BigIntStats): string | undefined =>
  stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;

export const isPipe = (stats: BigIntStats): boolean => stats.isFIFO() || stats.isSocket();

/**
 * Puts a pipe or socket on the event loop. A read or write in the thread pool could not be cancelled, and would keep
 * the process alive. Destroying the result closes the descriptor unless it is 0, 1 or 2, so a borrowed pipe is reopened.
 */
export async function pipeStream(fd: number, readable: boolean, reopen: boolean): Promise<Socket> {
  const { Socket } = await import("node:net");
  const flags = (readable ? constants.O_RDONLY : constants.O_WRONLY) | constants.O_NONBLOCK;
  return new Socket({ fd: reopen && fd > 2 ? openSync(`/dev/fd/${fd}`, flags) : fd, readable, writable: !readable });
}

/** Tries again while `attempt` fails with `errno`, which says that the other side is not ready. */
export async function whenReady<T>(errno: string, signal: AbortSignal, attempt: () => T | Promise<T>): Promise<T> {
  for (;;) {
    signal.throwIfAborted();
    try {
      return await attempt();
    } catch (thrown) {
      if (errnoOf(thrown) !== errno) throw thrown;
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
