import { scanModule } from "./scan-module.js";

/** Scans the first `size` bytes of the module's memory. See wasm/scan.wat. */
type Kernel = (size: number, mask: number, pattern: number) => number;

interface Simd {
  memory: Uint8Array;
  startCode: Kernel;
  syncWord: Kernel;
}

/** Windows start small so that a near match copies little, and stop growing while they fit the first-level cache. */
const FIRST_WINDOW = 2048;
const LAST_WINDOW = 32768;
/** Windows overlap so that a match across two of them is seen. */
const OVERLAP = 2;

let simd: Simd | false | undefined;

/** Sets the module up on first use. False where WebAssembly or its SIMD is missing or forbidden. */
export function loadSimd(): Simd | false {
  return (simd ??= instantiate());
}

function instantiate(): Simd | false {
  try {
    const binary = Uint8Array.from(atob(scanModule), (character) => character.charCodeAt(0));
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary));
    return {
      memory: new Uint8Array((exports.memory as WebAssembly.Memory).buffer),
      startCode: exports.startCode as Kernel,
      syncWord: exports.syncWord as Kernel,
    };
  } catch {
    return false;
  }
}

export function scanWindows(
  memory: Uint8Array,
  kernel: Kernel,
  data: Uint8Array,
  from: number,
  to: number,
  mask: number,
  pattern: number,
): number {
  for (let at = from, window = FIRST_WINDOW; ; window = Math.min(window * 4, LAST_WINDOW)) {
    const size = Math.min(window, to - at);
    memory.set(size === data.length ? data : new Uint8Array(data.buffer, data.byteOffset + at, size));
    const found = kernel(size, mask, pattern);
    if (found >= 0) return at + found;
    if (at + size === to) return -1;
    at += size - OVERLAP;
  }
}
