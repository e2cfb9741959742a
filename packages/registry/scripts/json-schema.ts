import { toJsonSchema } from "@valibot/to-json-schema";
import * as valibot from "valibot";
import { manifestSchema } from "../src/node/manifest-schema.js";

/** What plugin.schema.json must hold. */
export function jsonSchema(): object {
  return { title: "A media-sdk plugin manifest", ...toJsonSchema(manifestSchema(valibot), { typeMode: "input" }) };
}
