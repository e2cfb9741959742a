import { MediaError } from "@sdk/flow";

const REASONS: Readonly<Record<string, string>> = {
  EACCES: "permission denied",
  EBADF: "it is not open for that",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is too large",
  EISDIR: "it is a directory",
  ELOOP: "its symbolic links form a loop",
  ENAMETOOLONG: "the name is too long",
  ENOENT: "no such file or directory",
  ENOSPC: "no space left on the device",
  ENOTDIR: "a part of the path is not a directory",
  EPERM: "permission denied",
  EPIPE: "the reader closed the pipe",
  EROFS: "the file system is read-only",
};

export const errnoOf = (thrown: unknown): string | undefined => (thrown as NodeJS.ErrnoException | undefined)?.code;

/** An `io` error that reads "cannot read a.mp4: permission denied". The system's error is its `cause`. */
export function ioError(action: "read" | "write", place: string, cause: unknown): MediaError {
  if (MediaError.is(cause)) return cause;
  const reason = REASONS[errnoOf(cause) ?? ""] ?? (cause instanceof Error ? cause.message : String(cause));
  return new MediaError("io", `cannot ${action} ${place}: ${reason}`, { cause });
}
