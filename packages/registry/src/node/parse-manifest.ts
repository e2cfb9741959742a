import { MediaError } from "@sdk/flow";
import type { BaseIssue } from "valibot";
import { type Manifest, versionFault } from "../manifest.js";
import { isCompleteManifest } from "./complete-manifest.js";
import { manifestSchema } from "./manifest-schema.js";

function describe(issue: BaseIssue<unknown>): string {
  const field = issue.path
    ?.map(({ key }) => String(key))
    .join(".")
    .replace(/\.(\d+)/g, "[$1]");
  if (issue.input === undefined) return `the field ${field} is missing`;
  const rule = issue.kind === "validation" ? issue.message : `must be ${issue.expected}`;
  return `the field ${field} ${rule}, but is ${issue.received.slice(0, 60)}`;
}

/** Checks the parsed JSON of a plugin.json, and fills in its defaults. Rejects with `malformed`, naming the field. */
export async function parseManifest(value: unknown): Promise<Manifest> {
  if (isCompleteManifest(value)) return value;
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  // The version comes first, since a newer one may have changed any other field.
  const fault = isObject ? versionFault((value as Manifest).manifestVersion) : "the manifest must be a JSON object";
  if (fault) throw new MediaError("malformed", fault);
  const valibot = await import("valibot");
  const result = valibot.safeParse(manifestSchema(valibot), value, { abortEarly: true });
  if (!result.success) throw new MediaError("malformed", describe(result.issues[0]));
  return result.output as Manifest;
}
