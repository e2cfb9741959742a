import type { CapsValue, Scalar } from "./value.js";

/** C's `%.17g`, which GStreamer prints doubles with. */
function printDouble(value: number): string {
  if (Object.is(value, -0)) return "-0";
  if (!Number.isFinite(value)) return `${value}`.slice(0, value < 0 ? 4 : 3).toLowerCase();
  const [digits, power] = value.toExponential(16).split("e") as [string, string];
  const plain = +power >= -4 && +power < 17;
  const text = (plain ? value.toFixed(16 - +power) : digits).replace(/\.0*$|(\.\d*[1-9])0+$/, "$1");
  return plain ? text : `${text}e${power[0]}${power.slice(1).padStart(2, "0")}`;
}

/** Quotes text that is not a plain word. Bytes outside printable ASCII become octal escapes. */
function printString(text: string): string {
  if (/^[\w+\-/:.]+$/.test(text) && text !== "NULL") return text;
  const escape = (byte: number): string =>
    byte < 32 || byte > 126
      ? `\\${byte.toString(8).padStart(3, "0")}`
      : String.fromCharCode(byte).replace(/[^\w+\-/:.]/, "\\$&");
  return `"${Array.from(new TextEncoder().encode(text), escape).join("")}"`;
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

function printScalar(value: Scalar, type?: string): string {
  if (type === "double" || type === "float") return printDouble(value as number);
  if (type === "bitmask") return `0x${(value as bigint).toString(16).padStart(16, "0")}`;
  if (typeof value === "string") return printString(value);
  return ArrayBuffer.isView(value) ? toHex(value) || '""' : value.toString();
}

function typeOf(value: CapsValue | undefined): string {
  if (value?.kind === "scalar") return value.type;
  if (value?.kind === "range") return value.min.type;
  return value ? typeOf(value.items[0]) : "int";
}

/** The text of a value, led by its type unless that is the `implied` one. */
export function printValue(value: CapsValue, implied?: string, depth = 0): string {
  const type = typeOf(value);
  const prefix = type === implied ? "" : `(${type})`;
  if (value.kind === "scalar") return prefix + printScalar(value.value, type);
  if (value.kind === "range") {
    const step = value.step > 1 ? `, ${value.step}` : "";
    return `${prefix}[ ${printValue(value.min, type)}, ${printValue(value.max, type)}${step} ]`;
  }
  // GStreamer repeats the type on the items of inner lists and arrays.
  const items = value.items.map((item) => printValue(item, depth ? undefined : type, depth + 1)).join(", ");
  return prefix + (value.kind === "list" ? `{ ${items} }` : `< ${items} >`);
}
