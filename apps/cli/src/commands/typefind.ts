import { MediaError } from "@sdk/flow";
import { reportFailure, reportWarning } from "../failure.js";
import { placeOf } from "../place.js";
import type { Session } from "../session.js";
import { print } from "../terminal.js";

const UNKNOWN = { caps: null, mime: null, extension: null, probability: 0 };

/** `media-sdk typefind`. A file of no known type counts as a failure, though its line of JSON has no `error`. */
export async function typefind(session: Session, { json }: { json?: boolean }, files: string[]): Promise<void> {
  const { identify } = await import("@sdk/media");
  for (const file of files) {
    const found = await identify(placeOf(file, 0), {
      ...session,
      onWarning: (warning) => reportWarning(warning, file),
    }).catch((thrown: unknown) => reportFailure(thrown, file));
    if (!found) {
      reportFailure(new MediaError("unknown-type", "no plugin knows this type of content"), file);
      if (json) print(JSON.stringify({ file, ...UNKNOWN }));
    } else if (MediaError.is(found)) {
      if (json) print(JSON.stringify({ file, ...UNKNOWN, error: { code: found.code, message: found.message } }));
    } else {
      const { mime, extension, probability } = found;
      const caps = found.caps.toString();
      const line = JSON.stringify({ file, caps, mime, extension: extension || null, probability });
      print(json ? line : `${file}: ${caps} (${mime}, ${probability}%)`);
    }
  }
}
