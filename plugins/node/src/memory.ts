/** New memory that is not cleared. It is a plain Uint8Array, as a Buffer's `subarray` is several times slower. */
export const uninitialised = (size: number): Uint8Array => new Uint8Array(Buffer.allocUnsafeSlow(size).buffer, 0, size);

let primed = false;

/**
 * Keeps glibc from handing freed blocks back to the kernel, only to fault them in again. It holds on to twice the
 * largest block that it has seen freed, up to a block of 32 MiB. This one is never touched, so it costs no memory.
 */
export function primeAllocator(): void {
  if (!primed) Buffer.allocUnsafeSlow(31_000_000);
  primed = true;
}
