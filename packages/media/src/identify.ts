import type { Caps } from "@sdk/caps";
import { MediaError } from "@sdk/flow";
import type { Input } from "./endpoints.js";
import { Job, type JobOptions } from "./job.js";

/** What an input is. */
export interface Identity {
  readonly caps: Caps;
  readonly mime: string;
  /** The usual extension, without a dot. Empty if the type has none. */
  readonly extension: string;
  /** How sure the detector is, from 1 to 100. */
  readonly probability: number;
}

/** Names an input from its content. Resolves to undefined if no typefinder knows it. */
export async function identify(input: Input, options: JobOptions): Promise<Identity | undefined> {
  const job = await Job.open(input, "typefind", {}, options);
  let identity: Identity | undefined;
  job.reader.on("have-type", (found) => {
    identity = found;
    job.finish();
  });
  try {
    await job.run();
  } catch (error) {
    if (!MediaError.is(error) || error.code !== "unknown-type") throw error;
  }
  return identity;
}
