import { MediaError } from "@sdk/flow";
import { type BaseIssue, type GenericSchema, getDotPath, safeParse } from "valibot";
import { type Manifest, versionFault } from "../manifest.js";
import { manifestSchema } from "./manifest-schema.js";

let schema: GenericSchema | undefined;

function describe(issue: BaseIssue<unknown>): string {
  const field = getDotPath(issue)?.replace(/\.(\d+)/g, "[$1]");
  if (issue.input === undefined) return `the field ${field} is missing`;
  const rule = issue.kind === "validation" ? issue.message : `must be ${issue.expected}`;
  return `the field ${field} ${rule}, but is ${issue.received.slice(0, 60)}`;
}

/** Checks the value of a plugin.json, fills in defaults and drops unknown fields. Throws `malformed` naming the field. */
export function parseManifest(value: unknown): Manifest {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  // The version comes first, since a newer one may have changed any other field.
  const fault = isObject ? versionFault((value as Manifest).manifestVersion) : "the manifest must be a JSON object";
  if (fault) throw new MediaError("malformed", fault);
  schema ??= manifestSchema();
  const result = safeParse(schema, value, { abortEarly: true });
  if (!result.success) throw new MediaError("malformed", describe(result.issues[0]));
  return result.output as Manifest;
}
