/** Memory that can be read as bytes: any typed array or DataView, a Node Buffer, or a whole buffer, shared or not. */
export type ByteSource = ArrayBufferView | ArrayBufferLike;

/** Views memory as bytes, without copying it. */
export function asBytes(source: ByteSource): Uint8Array {
  if (source instanceof Uint8Array) return source;
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (source?.byteLength >= 0) return new Uint8Array(source);
  throw new TypeError(`Expected a Uint8Array, another view or an ArrayBuffer, not ${typeof source}`);
}

/** Copies chunks, in order, into one new array. */
export function concatBytes(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  let size = 0;
  for (const chunk of chunks) size += asBytes(chunk).length;
  const joined = new Uint8Array(size);
  let at = 0;
  for (const chunk of chunks) {
    joined.set(asBytes(chunk), at);
    at += chunk.byteLength;
  }
  return joined;
}
