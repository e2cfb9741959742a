import { writeFileSync } from "node:fs";
import plugin from "@sdk/plugin-typefinders";
import { typesPage } from "./types-page.js";

writeFileSync(new URL("../../../docs/types.md", import.meta.url), typesPage(plugin.manifest.typefinders));
