import { type Defined, describeElement, type Element, type MediaBuffer, MediaError } from "@sdk/flow";
import type { HarnessOutput } from "../output.js";
import type { CaseInput, ElementCase } from "./element-case.js";
import { checkAbort, checkFlush } from "./interruptions.js";
import { expectEntry } from "./manifest-entry.js";
import { expectSame, expectStart, firstDifference, type Recording } from "./recording.js";
import { cutLengths, runChecks, when } from "./report.js";
import { type Feeding, inChunks, isBytes, Trial, whole } from "./trial.js";

/** The errors with which an element may turn down input that is empty or cut. */
const REFUSALS = ["truncated", "malformed", "unknown-type", "unsupported", "not-negotiated", "missing-plugin"];

function expectEventsFirst({ name, items }: HarnessOutput): void {
  const first = items.findIndex((item) => !("type" in item));
  const before = items.slice(0, first).map((item) => ("type" in item ? item.type : undefined));
  const missing = (["stream-start", "segment"] as const).find((type) => !before.includes(type));
  if (first >= 0 && missing) throw new Error(`"${name}" sent a buffer before its ${missing} event`);
}

function cutTo(input: CaseInput, length: number): MediaBuffer[] {
  const { data, frameSize = 1 } = input;
  if (isBytes(data)) return inChunks({ ...input, data: data.subarray(0, length - (length % frameSize)) }, Infinity);
  let left = length;
  return inChunks(input, 1).flatMap((buffer) => {
    const kept = buffer.data.subarray(0, Math.max(0, left));
    left -= buffer.size;
    return kept.length > 0 ? [buffer.with({ data: kept })] : [];
  });
}

const sizeOf = ({ data }: CaseInput): number =>
  isBytes(data) ? data.length : data.reduce((size, buffer) => size + buffer.size, 0);

/** The checks of one element. Each makes a new element, and most compare its output with that of a plain run. */
class ElementChecks {
  type: Defined | undefined;
  readonly #make: () => Element | Promise<Element>;
  readonly #case: ElementCase;
  readonly #inputs: readonly CaseInput[];
  #plain: Recording | undefined;
  #strayCaps: string | undefined;
  #changedInput = false;

  constructor(make: () => Element | Promise<Element>, given: ElementCase) {
    this.#make = make;
    this.#case = given;
    this.#inputs = given.inputs ?? [];
  }

  get all(): Record<string, () => unknown> {
    // Without a plain run there is nothing to compare with, and the one fault would be listed many times.
    const compared = (check: (plain: Recording) => Promise<void>) => () => this.#plain && check(this.#plain);
    return {
      EOS: () => this.#eos(),
      "read-only input": () => {
        if (this.#changedInput) throw new Error("it changed a buffer that was not writable; use makeWritable()");
      },
      "empty input": compared(() => this.#empty()),
      flush: compared(async (plain) => {
        await when("after a flush", () => this.#try((trial) => checkFlush(trial, plain, false)));
        await when("after a flush with downstream blocked", () => this.#try((trial) => checkFlush(trial, plain, true)));
      }),
      restart: compared((plain) => this.#restart(plain)),
      abort: compared((plain) => this.#try((trial) => checkAbort(trial, plain))),
      "chunk size": compared((plain) => this.#chunks(plain)),
      "reused memory": compared((plain) => this.#reuse(plain)),
      "cut input": compared((plain) => this.#cuts(plain)),
      manifest: () => {
        const { manifest } = this.#case;
        if (manifest && this.type) expectEntry(manifest.elements, describeElement(this.type));
        if (this.#strayCaps) throw new Error(this.#strayCaps);
      },
    };
  }

  async #try<T>(work: (trial: Trial) => Promise<T>): Promise<T> {
    const element = await this.#make();
    this.type = element.constructor as unknown as Defined;
    const trial = new Trial(element, this.#case);
    try {
      return await work(trial);
    } finally {
      await trial.harness.stop();
    }
  }

  /** With `served`, the element is offered each input's bytes to pull. */
  #run(feeding: Feeding, served = false, inspect?: (output: HarnessOutput) => void): Promise<Recording> {
    return this.#try(async (trial) => {
      for (const [port, input] of served ? trial.feeds : []) {
        if (port.format === "bytes")
          port.serve((feeding(input)[0] as MediaBuffer | undefined)?.data ?? new Uint8Array());
      }
      await trial.start();
      return await trial.finish(feeding, inspect);
    });
  }

  /** Runs on faulty input, pushed and pulled. The element may refuse it, with an error that blames the input. */
  async #runFaulty(feeding: Feeding, plain: Recording): Promise<void> {
    for (const served of this.#inputs.some(({ data }) => isBytes(data)) ? [false, true] : [false]) {
      try {
        expectStart(await this.#run(feeding, served), plain);
      } catch (thrown) {
        if (!MediaError.is(thrown) || !REFUSALS.includes(thrown.code)) throw thrown;
      }
    }
  }

  async #eos(): Promise<void> {
    const given: (readonly [MediaBuffer, Uint8Array])[] = [];
    const feeding: Feeding = (input) => {
      const buffers = inChunks(input, Infinity);
      for (const buffer of buffers) given.push([buffer, new Uint8Array(buffer.data)]);
      return buffers;
    };
    const plain = await this.#run(feeding, false, (output) => {
      const { name, caps, pad } = output;
      expectEventsFirst(output);
      if (!caps || caps.isSubsetOf(pad.peer!.templateCaps)) return;
      this.#strayCaps = `"${name}" gave ${caps.toString()}, and its template allows ${pad.peer!.template.caps}`;
    });
    if (plain.length > 0 && plain.every(({ bytes }) => bytes.length === 0)) throw new Error("no data came out");
    this.#changedInput = given.some(([{ data }, copy]) => firstDifference(data, copy) >= 0);
    this.#plain = plain;
  }

  async #empty(): Promise<void> {
    if (this.#inputs.length > 0) await this.#runFaulty(() => [], []);
  }

  #restart(plain: Recording): Promise<void> {
    return this.#try(async (trial) => {
      for (const run of ["in the first run of a new element", "in a second run"]) {
        await when(run, async () => {
          await trial.start();
          expectSame(await trial.finish(), plain);
        });
      }
    });
  }

  async #chunks(plain: Recording): Promise<void> {
    const same = (how: string, feeding: Feeding, served = false): Promise<void> =>
      when(how, async () => expectSame(await this.#run(feeding, served), plain));
    if (this.#inputs.length > 0) await same("with a buffer list", (input) => [inChunks(input, 512)]);
    if (!this.#inputs.some(({ data }) => isBytes(data))) return;
    for (const size of [1, 7, 1000]) await same(`with chunks of ${size}`, (input) => inChunks(input, size));
    await same("when it may pull", whole, true);
  }

  async #reuse(plain: Recording): Promise<void> {
    if (this.#inputs.length === 0) return;
    for (const size of [64, 4096]) {
      await when("with the input that it does not report in reportHeld overwritten", () =>
        this.#try(async (trial) => {
          trial.reuseMemory();
          await trial.start();
          if (trial.harness.element["reportsHeld"])
            expectSame(await trial.finish((input) => inChunks(input, size)), plain);
        }),
      );
    }
  }

  async #cuts(plain: Recording): Promise<void> {
    for (const length of cutLengths(Math.max(0, ...this.#inputs.map(sizeOf)))) {
      await when(`with the input cut to ${length} bytes`, () =>
        this.#runFaulty((input) => cutTo(input, length), plain),
      );
    }
  }
}

/**
 * Runs the conformance suite on the elements that `make` returns: EOS, read-only input, empty input, flush, restart,
 * abort, chunk size, reused memory, cut input and manifest. Rejects with one {@link ConformanceError} that lists each
 * failed check.
 */
export async function checkElement<E extends Element>(
  make: () => E | Promise<E>,
  given: ElementCase<E>,
): Promise<void> {
  const checks = new ElementChecks(make, given);
  await runChecks(() => checks.type?.definition.name ?? "the element", checks.all);
}
