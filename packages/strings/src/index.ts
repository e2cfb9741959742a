export { BoundsError } from "@sdk/bytes";
export { BytesWriter } from "./bytes-writer.js";
export * from "./packed.js";
export { StringWriter } from "./string-writer.js";
export {
  type ByteOrderMark,
  decodeLatin1,
  decodeText,
  decodeUtf8,
  decodeUtf16,
  decodeUtf32,
  decodeWindows1252,
  detectByteOrderMark,
  type TextEncoding,
} from "./text.js";
