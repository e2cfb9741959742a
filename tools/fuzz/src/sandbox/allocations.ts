import { describeError, type Report } from "../finding.js";

const BUFFER_TYPES = [
  "ArrayBuffer",
  "Float32Array",
  "Float64Array",
  "BigInt64Array",
  "BigUint64Array",
  ...[8, 16, 32].flatMap((bits) => [`Int${bits}Array`, `Uint${bits}Array`]),
];

type BufferType = (new (...args: unknown[]) => object) & { BYTES_PER_ELEMENT?: number };

/**
 * Watches the constructors of typed arrays. The size of the process would not do: memory that is reserved and never
 * touched does not show in it. Returns a function that starts a case with an allowance in bytes.
 */
export function watchAllocations(report: Report): (allowance: number) => void {
  let allowance = Infinity;
  let baseline = 0;
  let unchecked = 0;

  const claim = (bytes: number): void => {
    unchecked += bytes;
    if (!(unchecked > allowance)) return;
    unchecked = 0;
    // Garbage does not count. A collection frees buffers in the background, and the next one waits for that.
    globalThis.gc!();
    globalThis.gc!();
    const held = Math.max(0, process.memoryUsage().arrayBuffers - baseline);
    if (held + bytes <= allowance) return;
    const error = new Error(`${bytes} bytes were asked for, with ${held} held and ${allowance} allowed`);
    report("memory", describeError(error).replace(/\n.*\n.*/, ""));
    throw error;
  };

  const globals = globalThis as unknown as Record<string, BufferType>;
  for (const name of BUFFER_TYPES) {
    const watched: BufferType = new Proxy(globals[name]!, {
      construct(Type, args, target): object {
        if (typeof args[0] === "number" && args[0] > 0) claim(args[0] * (Type.BYTES_PER_ELEMENT ?? 1));
        return Reflect.construct(Type, args, target === watched ? Type : target) as object;
      },
    });
    globals[name] = watched;
  }
  baseline = process.memoryUsage().arrayBuffers;
  return (bytes) => {
    allowance = bytes;
    unchecked = 0;
  };
}
