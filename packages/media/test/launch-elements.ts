import { describeElement, Element, type ElementDefinition } from "@sdk/flow";
import { Registry } from "@sdk/registry";

const properties = {
  text: { type: "string", description: "" },
  numBuffers: { type: "integer", description: "" },
} as const;
const request = (direction: "src" | "sink", caps: string) => ({ direction, caps, presence: "request" }) as const;

const definitions: (Partial<ElementDefinition> & Pick<ElementDefinition, "name" | "pads">)[] = [
  { name: "source", pads: { src: "ANY" }, class: "Source", protocols: { file: "text", http: "text" } },
  { name: "sink", pads: { sink: "ANY" }, class: "Sink", protocols: { file: "text" } },
  { name: "pass", pads: { sink: "ANY", src: "ANY" } },
  { name: "sound", pads: { src: "audio/x-raw" } },
  { name: "screen", pads: { sink: "video/x-raw" } },
  { name: "tee", pads: { sink: "ANY", "src_%u": request("src", "ANY") } },
  { name: "split", pads: { sink: "ANY", audio_0: { direction: "src", caps: "ANY" } } },
  {
    name: "mux",
    pads: { src: "ANY", "video_%u": request("sink", "video/x-raw"), "audio_%u": request("sink", "audio/x-raw") },
  },
  { name: "capsfilter", pads: { sink: "ANY", src: "ANY" }, properties: { caps: { type: "caps", description: "" } } },
];

const types = definitions.map(
  (definition) =>
    class extends Element {
      static definition = { class: "Generic", description: "", rank: 1, properties, ...definition };
    },
);
const elements = types.map((type) => ({ ...describeElement(type), module: "m", export: type.definition.name }));
const exported = Object.fromEntries(types.map((type) => [type.definition.name, type]));

/** Elements that have pads and properties, and do nothing. */
export const registry = new Registry([
  { manifest: { manifestVersion: 1, name: "test", elements }, modules: { m: async () => exported } },
]);
