import { MediaError, type StreamType } from "@sdk/flow";
import { tuneEngineFor, tuneThreadsFor } from "../engine-tuning.js";
import { reportFailure, reportWarning, withFlags } from "../failure.js";
import { interruptibly } from "../interruption.js";
import { placeOf } from "../place.js";
import { withProgressBar } from "../progress-bar.js";
import type { Session } from "../session.js";

interface Flags {
  format?: string;
  overwrite?: boolean;
  start?: number;
  end?: number;
  streams?: (number | StreamType)[];
  exclude?: (number | StreamType)[];
  set?: Record<string, string>;
  quiet?: boolean;
}

/** `media-sdk remux`. */
export async function remux(session: Session, flags: Flags, input: string, output: string): Promise<void> {
  const { set: muxer, quiet, ...options } = flags;
  if (output === "-" && process.stdout.isTTY) {
    throw new MediaError("usage", "standard output is a terminal; redirect it, or name a file");
  }
  tuneThreadsFor(input);
  const media = await import("@sdk/media");
  await interruptibly((signal) =>
    withProgressBar(quiet, (onProgress) =>
      media.remux(placeOf(input, 0), placeOf(output, 1), {
        ...session,
        ...options,
        muxer,
        signal,
        onProgress,
        onPipeline: tuneEngineFor,
        onWarning: (warning) => reportWarning(warning, input),
      }),
    ),
  ).catch((thrown: unknown) => {
    const error = MediaError.from(thrown);
    error.message = withFlags(error.message);
    // These name their own file or flag. The rest are about the input's content.
    reportFailure(error, ["io", "usage", "missing-plugin"].includes(error.code) ? undefined : input);
  });
}
