import { createCipheriv } from "node:crypto";

/** Bytes that look random and are the same in every run. */
export function noise(size: number): Uint8Array<ArrayBuffer> {
  const key = Buffer.alloc(16);
  return new Uint8Array(createCipheriv("aes-128-ctr", key, key).update(Buffer.alloc(size)));
}
