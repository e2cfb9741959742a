// Reads past the end give 0, so that a cut header fails its checks instead of throwing.

export const u16be = (b: Uint8Array, at: number): number => (b[at]! << 8) | b[at + 1]!;
export const u16le = (b: Uint8Array, at: number): number => (b[at + 1]! << 8) | b[at]!;
export const u32be = (b: Uint8Array, at: number): number => u16be(b, at) * 0x10000 + u16be(b, at + 2);
export const u32le = (b: Uint8Array, at: number): number => u16le(b, at + 2) * 0x10000 + u16le(b, at);

/** A short run of bytes as one character each. */
export function latin1(b: Uint8Array, at = 0, length = b.length): string {
  let text = "";
  for (let i = at, end = Math.min(at + length, b.length); i < end; i++) text += String.fromCharCode(b[i]!);
  return text;
}

/** The hexadecimal form of text with one byte a character, in which `?` is any byte. */
export function hexOf(text: string): string {
  return text.replace(/./gs, (c) => (c === "?" ? "??" : c.charCodeAt(0).toString(16).padStart(2, "0")));
}
