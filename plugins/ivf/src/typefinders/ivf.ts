import { defineTypefinder, Rank, type Typefinder } from "@sdk/typefind";

/** An IVF file starts with "DKIF" and version 0. A signature goes in the manifest, so matching it loads no code. */
export const ivf: Typefinder = defineTypefinder({
  name: "ivf",
  caps: "video/x-ivf",
  extensions: ["ivf"],
  rank: Rank.Primary,
  signatures: [{ offset: 0, hex: "444b49460000", probability: 100 }],
});
