import { defineTypefinder } from "@sdk/typefind";

/** A file starts with "ACME SOUND". A signature goes in the manifest, so matching it loads no code. */
export const typefinder = defineTypefinder({
  name: "acme",
  caps: "audio/x-acme",
  extensions: ["acme"],
  signatures: [{ offset: 0, hex: "41434d4520534f554e44", probability: 100 }],
});
