import { Caps } from "@sdk/caps";
import type { Finder } from "./finder.js";
import { Input } from "./input.js";
import { HEAD_SIZE, type SignatureIndex } from "./signature-index.js";
import type { Source } from "./source.js";
import type { Suggestion } from "./typefinder.js";

/** A type of content, in three notations. */
export interface MediaType {
  readonly caps: Caps;
  readonly mime: string;
  /** The usual extension, without a dot. Empty if the type has none. */
  readonly extension: string;
  /** The name of the typefinder. */
  readonly finder: string;
}

/** The outcome of a search. */
export interface FoundType extends MediaType {
  /** From 1 to 100; see {@link Probability}. */
  readonly probability: number;
  /** The length of the tags in front of the content. */
  readonly offset: number;
}

/** How to search. */
export interface FindOptions {
  /** Typefinders for this extension are tried first. It never decides against the content. */
  readonly extension?: string | undefined;
  /** Only typefinders for these caps run, and only an answer that meets them counts. */
  readonly caps?: Caps | string | undefined;
  /** How many bytes each typefinder may peek at and, in a stream, how far past any tags. Defaults to 256 KiB. */
  readonly budget?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Hears of a typefinder that threw or could not be loaded. The search goes on without it. */
  readonly onError?: ((error: unknown, finder: string) => void) | undefined;
}

const DEFAULT_BUDGET = 256 * 1024;
const MAX_TAGS = 64;

export const toCaps = (caps: Caps | string): Caps => (typeof caps === "string" ? Caps.parse(caps) : caps);
export const bareExtension = (name: string): string => name.slice(name.lastIndexOf(".") + 1).toLowerCase();

/** One search. It runs synchronously until it needs bytes or code, and carries on from there once it has them. */
export class Search {
  readonly #index: SignatureIndex;
  readonly #source: Source;
  readonly #options: FindOptions;
  readonly #wanted: Caps | undefined;
  #input: Input;
  #head!: Uint8Array;
  #queue: number[] | undefined;
  #next = 0;
  #best: FoundType | undefined;
  /** The last tag, which is the answer if nothing is found under it. */
  #tag: FoundType | undefined;
  #tags = 0;
  #unloadable: Finder | undefined;

  constructor(index: SignatureIndex, source: Source, options: FindOptions) {
    const { budget = DEFAULT_BUDGET, caps, signal } = options;
    if (!(budget >= 1)) throw new RangeError(`The budget must be at least 1 byte, not ${budget}`);
    signal?.throwIfAborted();
    this.#index = index;
    this.#source = source;
    this.#options = options;
    this.#wanted = caps === undefined ? undefined : toCaps(caps);
    this.#input = new Input(source, 0, budget);
  }

  runSync(): FoundType | undefined {
    if (this.#advance()) return this.#best ?? this.#tag;
    if (this.#input.missing) throw new TypeError("Only bytes in memory can be searched synchronously; use find()");
    const { name } = this.#current.entry;
    throw new Error(`The code of typefinder "${name}" is not loaded; await detector.load() first, or use find()`);
  }

  async run(): Promise<FoundType | undefined> {
    while (!this.#advance()) {
      const { missing } = this.#input;
      await abortable(missing ? this.#source.fetch(...missing) : this.#load(), this.#options.signal);
    }
    return this.#best ?? this.#tag;
  }

  get #current(): Finder {
    return this.#index.finderAt(this.#queue![this.#next]!);
  }

  async #load(): Promise<void> {
    const finder = this.#current;
    try {
      await finder.load();
    } catch (error) {
      this.#unloadable = finder;
      this.#options.onError?.(error, finder.entry.name);
    }
  }

  /** Returns false when it has to wait: for the input's missing range, or else for the next typefinder's code. */
  #advance(): boolean {
    for (;;) {
      const input = this.#input;
      this.#queue ??= this.#start();
      if (!this.#queue) return false;
      if (this.#next >= this.#queue.length || this.#best?.probability === 100) return true;
      const finder = this.#current;
      try {
        input.renew();
        if (!this.#ask(finder)) return false;
      } catch (error) {
        if (input.missing) return false;
        this.#options.onError?.(error, finder.entry.name);
      }
      this.#next++;
    }
  }

  #start(): number[] | undefined {
    const input = this.#input;
    const end = input.start + Math.min(HEAD_SIZE, this.#options.budget ?? HEAD_SIZE);
    const head = this.#source.view(input.start, end);
    if (!head) {
      input.missing = [input.start, end];
      return undefined;
    }
    this.#head = head;
    this.#next = 0;
    let queue = head.length > 0 ? this.#index.candidates(head) : [];
    const wanted = this.#wanted;
    const { finderAt } = this.#index;
    if (wanted) queue = queue.filter((id) => finderAt(id).entry.tag || finderAt(id).offers(wanted));
    if (!this.#options.extension) return queue;
    const extension = bareExtension(this.#options.extension);
    // Tags stay in front, or a scan could find false frames in a cover picture.
    const early = queue.filter((id) => finderAt(id).knows(extension));
    return [...new Set([...queue.filter((id) => finderAt(id).entry.tag), ...early, ...queue])];
  }

  #ask(finder: Finder): boolean {
    const floor = this.#best?.probability ?? 0;
    if (finder.ceiling <= floor) return true;
    const head = this.#head;
    const input = this.#input;
    let matched = finder.patterns.length === 0 ? 0 : -1;
    for (const pattern of finder.patterns) {
      if (pattern.probability <= matched) continue;
      const { offset, length } = pattern;
      const near = offset + length <= HEAD_SIZE;
      if (near ? pattern.matches(head, offset) : pattern.matches(input.peek(offset, length), 0)) {
        matched = pattern.probability;
      }
    }
    if (matched < 0) return true;
    if (matched < 100 && finder.codeCeiling > floor && finder !== this.#unloadable) {
      if (!finder.find) return false;
      try {
        const answer = finder.find(input);
        if (input.missing) return false;
        if (answer instanceof Promise) {
          answer.catch(() => {});
          throw new TypeError("find() must be synchronous");
        }
        const suggestion = typeof answer === "number" ? { probability: answer } : answer;
        if (suggestion && suggestion.probability >= matched) this.#accept(finder, suggestion, finder.codeCeiling);
      } catch (error) {
        if (input.missing) return false;
        this.#options.onError?.(error, finder.entry.name);
      }
    }
    if (matched > 0 && input === this.#input) this.#accept(finder, { probability: matched }, 100);
    return true;
  }

  #accept(finder: Finder, suggestion: Suggestion, ceiling: number): void {
    const { entry } = finder;
    const probability = Math.min(suggestion.probability, ceiling);
    if (!(probability > (this.#best?.probability ?? 0))) return;
    const caps = finder.caps(suggestion.caps);
    const { mime = entry.mime, extension = entry.extensions[0] ?? "", skip = 0 } = suggestion;
    const offset = this.#input.start;
    const allowed = !this.#wanted || caps.canIntersect(this.#wanted);
    const found = allowed ? { caps, mime, extension, probability, finder: entry.name, offset } : undefined;
    if (entry.tag && skip >= 1 && this.#tags++ < MAX_TAGS) {
      this.#tag = found;
      this.#best = this.#queue = undefined;
      this.#input = new Input(this.#source, offset + Math.floor(skip), this.#options.budget ?? DEFAULT_BUDGET);
    } else if (found) this.#best = found;
  }
}

function abortable(work: Promise<void>, signal: AbortSignal | undefined): Promise<void> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
