import { type ErrorCode, MediaError } from "@sdk/flow";

/** Names what format code threw. Readers throw RangeErrors at bad data, and some say by a `code` what kind. */
export function formatError(thrown: unknown, offset?: number): MediaError {
  let code: ErrorCode = "internal";
  if (thrown instanceof RangeError) {
    const own = (thrown as { code?: unknown }).code;
    code = own === "unsupported" || own === "limit" ? own : "malformed";
  }
  return MediaError.from(thrown, code, { offset });
}
