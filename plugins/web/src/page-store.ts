const PAGE_BYTES = 1 << 20;

/** A growing run of bytes that can be patched and inserted into. It copies, so it keeps no larger block alive. */
export class PageStore {
  size = 0;
  readonly #pages: Uint8Array<ArrayBuffer>[] = [];
  #tail = new Uint8Array(0);
  #filled = 0;

  /** Everything so far, in order. */
  get pages(): Uint8Array<ArrayBuffer>[] {
    if (this.#filled > 0) this.#pages.push(this.#tail.subarray(0, this.#filled));
    this.#tail = this.#tail.subarray(this.#filled);
    this.#filled = 0;
    return this.#pages;
  }

  append(data: Uint8Array): void {
    if (this.#filled + data.length > this.#tail.length) {
      const fits = this.#tail.length - this.#filled;
      this.#tail.set(data.subarray(0, fits), this.#filled);
      if (this.#tail.length > 0) this.#pages.push(this.#tail);
      this.#filled = data.length - fits;
      this.#tail = new Uint8Array(Math.max(this.#filled, PAGE_BYTES));
      this.#tail.set(data.subarray(fits));
    } else {
      this.#tail.set(data, this.#filled);
      this.#filled += data.length;
    }
    this.size += data.length;
  }

  replace(offset: number, data: Uint8Array): void {
    let start = 0;
    for (const page of this.pages) {
      const [from, to] = [Math.max(offset, start), Math.min(offset + data.length, start + page.length)];
      if (from < to) page.set(data.subarray(from - offset, to - offset), from - start);
      start += page.length;
    }
  }

  insert(offset: number, data: Uint8Array): void {
    const { pages } = this;
    let index = 0;
    let within = offset;
    while (index < pages.length && within >= pages[index]!.length) within -= pages[index++]!.length;
    const page = pages[index] ?? new Uint8Array(0);
    pages.splice(index, 1, page.subarray(0, within), new Uint8Array(data), page.subarray(within));
    this.size += data.length;
  }
}
