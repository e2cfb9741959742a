import { type Element, FlowReturn, MediaBuffer } from "@sdk/flow";
import { Harness } from "../harness.js";
import type { HarnessInput } from "../input.js";
import type { HarnessOutput } from "../output.js";
import type { CaseInput, ElementCase } from "./element-case.js";
import { Overwriter } from "./overwriter.js";
import { type Recording, record } from "./recording.js";

/** Turns a case's input into pushes: each is a buffer, or a list of them. */
export type Feeding = (input: CaseInput) => readonly (MediaBuffer | MediaBuffer[])[];

/** Past this many chunks, the rest of a long input goes in large ones. */
const MAX_SMALL_CHUNKS = 4096;

export const isBytes = (data: CaseInput["data"]): data is Uint8Array => !Array.isArray(data);

/** Cuts bytes into chunks of `frames` frames, and leaves packets whole. All data is copied. */
export function inChunks({ data, frameSize = 1 }: CaseInput, frames: number): MediaBuffer[] {
  if (!isBytes(data)) return data.map((buffer) => buffer.with({ data: new Uint8Array(buffer.data) }));
  const chunks: MediaBuffer[] = [];
  for (let at = 0; at < data.length; at += chunks.at(-1)!.size) {
    const size = frameSize * (chunks.length < MAX_SMALL_CHUNKS ? frames : Math.max(frames, 4093));
    chunks.push(new MediaBuffer(new Uint8Array(data.subarray(at, at + size)), { offset: at / frameSize }));
  }
  return chunks;
}

export const whole: Feeding = (input) => inChunks(input, Infinity);

export const firstHalf: Feeding = (input) => {
  const pieces = inChunks(input, Math.ceil(input.data.length / (input.frameSize ?? 1) / 8));
  return pieces.slice(0, Math.ceil(pieces.length / 2));
};

/** One element in a harness, with the inputs of its case. */
export class Trial {
  readonly harness: Harness;
  readonly feeds: readonly (readonly [HarnessInput, CaseInput])[];
  readonly #case: ElementCase;
  #releases: (() => void)[] | undefined;
  #overwriter: Overwriter | undefined;

  constructor(element: Element, given: ElementCase) {
    const { inputs = [] } = given;
    const names = inputs.map(({ pad }) => pad && (element.getPad(pad) ? pad : element.requestPad(pad).name));
    const harness = new Harness(element, given);
    if (harness.inputs.length !== inputs.length) {
      throw new Error(`it has ${harness.inputs.length} sink pads, and the case has ${inputs.length} inputs`);
    }
    this.harness = harness;
    this.#case = given;
    this.feeds = inputs.map((input, n) => [harness.input(names[n] || harness.inputs[n]!.name), input]);
    for (const [port, { stream, data, frameSize }] of this.feeds) {
      port.stream = stream ?? port.stream;
      port.format = isBytes(data) && !frameSize ? "bytes" : "time";
    }
    harness.onOutput = (output) => this.#adopt(output);
    for (const output of harness.outputs) this.#adopt(output);
  }

  async start(): Promise<void> {
    await this.#case.prepare?.(this.harness.element);
    await this.harness.start();
    await this.#case.drive?.(this.harness.element);
  }

  /** From now on, input that the element says it does not hold is overwritten after each push. */
  reuseMemory(): void {
    this.#overwriter = new Overwriter(this.harness.element);
    for (const output of this.harness.outputs) output.copies = true;
  }

  /** Makes every output, present or to come, apply backpressure. */
  hold(): void {
    this.#releases = this.harness.outputs.map((output) => output.hold());
  }

  release(): void {
    for (const release of this.#releases ?? []) release();
    this.#releases = undefined;
  }

  /** Feeds all inputs side by side, as each may have to wait for another. */
  async feed(feeding: Feeding, thenEos: boolean): Promise<void> {
    const feedOne = async ([port, input]: readonly [HarnessInput, CaseInput]): Promise<void> => {
      if (port.isPulled) return;
      if (input.caps) await port.setCaps(input.caps);
      for (const piece of feeding(input)) {
        const flow = await (Array.isArray(piece) ? port.pushList(piece) : port.push(piece));
        this.#overwriter?.afterPush([piece].flat());
        if (flow === FlowReturn.Eos || flow === FlowReturn.Flushing) break;
        if (flow !== FlowReturn.Ok) throw new Error(`a push returned the flow ${flow}, and no error said why`);
      }
      if (thenEos) await port.pushEvent({ type: "eos" });
    };
    await Promise.all(this.feeds.map(feedOne));
  }

  /** Feeds a started element to the end, stops it, and returns its output. */
  async finish(feeding: Feeding = whole, inspect?: (output: HarnessOutput) => void): Promise<Recording> {
    const { harness } = this;
    await this.feed(feeding, true);
    await harness.end();
    if (inspect) harness.outputs.forEach(inspect);
    const tracks = harness.outputs.map(record);
    await harness.stop();
    const bytes = await this.#case.written?.(harness.element);
    return bytes ? [{ name: "what it wrote", caps: undefined, bytes, packets: undefined }] : tracks;
  }

  #adopt(output: HarnessOutput): void {
    output.accepts = this.#case.accepts ?? "ANY";
    output.rewritable = true;
    output.copies = this.#overwriter !== undefined;
    this.#releases?.push(output.hold());
  }
}
