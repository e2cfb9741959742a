import type { ByteInput, Reading } from "@sdk/base-elements";
import { type OuterTagOptions, readLeadingTags, readTrailingTags } from "@sdk/codecs";
import type { Tags } from "@sdk/flow";

/** How far a pipe is read ahead, where frames stop, to see whether only tags are left. */
const TAIL_BYTES = 131_072;

/** Collects the tags before, between and after the frames of a file. The first to give a name wins. */
export class FileTags {
  readonly #options: OuterTagOptions;
  readonly #publish: (tags: Tags) => void;
  #tags: Tags = {};
  #end: number | undefined;

  constructor(options: OuterTagOptions, publish: (tags: Tags) => void) {
    this.#options = options;
    this.#publish = publish;
  }

  /** Reads the tags at the position. */
  *skip(input: ByteInput): Reading {
    this.#add(yield* readLeadingTags(input, this.#options));
  }

  /** Reads the trailing tags and gives where they start. A pipe can tell only when it is near its end. */
  *findEnd(input: ByteInput): Reading<number | undefined> {
    if (this.#end !== undefined) return this.#end;
    const { position, keepFrom } = input;
    input.keepFrom ??= position;
    input.position += TAIL_BYTES;
    const isInReach = input.seekable || (yield* input.atEnd());
    input.position = position;
    if (isInReach) {
      const { tags, end } = yield* readTrailingTags(input, this.#options);
      this.#add(tags);
      this.#end = end;
    }
    input.keepFrom = keepFrom;
    return this.#end;
  }

  #add(tags: Tags): void {
    // A stream that brings new names without end must not grow without end.
    const known = Object.keys(this.#tags).length;
    if (known > 10_000 || Object.keys(tags).every((name) => Object.hasOwn(this.#tags, name))) return;
    this.#tags = { ...tags, ...this.#tags };
    this.#publish(this.#tags);
  }
}
