import type { Created } from "./src-hooks.js";

type Create = (offset: number, size: number) => Created | Promise<Created>;

function join(parts: readonly Uint8Array[], length: number): Uint8Array {
  if (parts.length === 1) return parts[0]!;
  const whole = new Uint8Array(length);
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** Reads `length` bytes, with as many calls of `create` as that takes. Fewer come back only at the end. */
export function readRange(create: Create, offset: number, length: number): Uint8Array | Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let got = 0;
  const take = (created: Created): boolean => {
    const before = got;
    for (const { data } of created === undefined ? [] : "data" in created ? [created] : created) {
      const part = data.length > length - got ? data.subarray(0, length - got) : data;
      parts.push(part);
      got += part.length;
    }
    return got > before;
  };
  const proceed = (): Uint8Array | Promise<Uint8Array> => {
    while (got < length) {
      const created = create(offset + got, length - got);
      if (created instanceof Promise) return created.then((late) => (take(late) ? proceed() : join(parts, got)));
      if (!take(created)) break;
    }
    return join(parts, got);
  };
  return proceed();
}
