import { MediaError } from "@sdk/flow";

/** An `io` error that starts with `what`. Fetch hides the real reason in a `cause`, so the innermost one is shown. */
export function ioError(what: string, cause: unknown): MediaError {
  if (MediaError.is(cause)) return cause;
  const inner = cause instanceof Error && cause.cause instanceof Error && cause.cause.message ? cause.cause : cause;
  return new MediaError("io", `${what}: ${inner instanceof Error ? inner.message : String(inner)}`, { cause });
}
