/**
 * The items of batches, one at a time. It is written out because an async generator takes several promise jobs for
 * each item. After `signal` aborts, the rest of a batch is skipped, so that the generator can throw.
 */
export function unbatched<T>(
  batches: AsyncGenerator<T[], void>,
  signal: AbortSignal | undefined,
): AsyncIterableIterator<T> {
  let batch: T[] = [];
  let index = 0;
  let refilling: Promise<boolean> | undefined;
  const refill = async (): Promise<boolean> => {
    batch = [];
    try {
      const { done, value } = await batches.next();
      batch = done ? [] : value;
      index = 0;
      return !done;
    } finally {
      refilling = undefined;
    }
  };
  const iterator: AsyncIterableIterator<T> = {
    next() {
      if (index < batch.length && !signal?.aborted) return Promise.resolve({ done: false, value: batch[index++]! });
      refilling ??= refill();
      return refilling.then((more) => (more ? iterator.next() : { done: true, value: undefined }));
    },
    async return() {
      batch = [];
      await batches.return();
      return { done: true, value: undefined };
    },
    [Symbol.asyncIterator]: () => iterator,
  };
  return iterator;
}
