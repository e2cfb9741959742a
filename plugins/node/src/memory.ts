/** New memory that is not cleared. It is a plain Uint8Array, as a Buffer's `subarray` is several times slower. */
export const uninitialised = (size: number): Uint8Array => new Uint8Array(Buffer.allocUnsafeSlow(size).buffer, 0, size);
