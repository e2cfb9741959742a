import { closeSync, fstatSync } from "node:fs";
import { BaseSrc, type Created } from "@sdk/base-elements";
import { MediaBuffer } from "@sdk/flow";
import { identityOf } from "../descriptors.js";
import { ioError } from "../io-error.js";
import { descriptorInput } from "./descriptor-input.js";
import type { Input } from "./input.js";

/** A source over an {@link Input}. It can be pulled when the input has a size. */
export abstract class InputSrc extends BaseSrc {
  /** Which regular file is being read, so that a sink does not replace it. */
  fileIdentity: string | undefined = undefined;
  #input: Input | undefined;

  /** What errors call the input. */
  protected abstract get place(): string;

  protected abstract open(): Input | Promise<Input>;

  protected async openDescriptor(fd: number, owned: boolean): Promise<Input> {
    try {
      const stats = fstatSync(fd, { bigint: true });
      this.fileIdentity = identityOf(stats);
      return await descriptorInput(fd, stats, owned);
    } catch (thrown) {
      if (owned) closeSync(fd);
      throw thrown;
    }
  }

  protected override async start(): Promise<void> {
    try {
      this.#input = await this.open();
    } catch (thrown) {
      this.#throw(thrown);
    }
  }

  protected override stop(): void | Promise<void> {
    const input = this.#input;
    this.#input = this.fileIdentity = undefined;
    return input?.close();
  }

  protected override isSeekable(): boolean {
    return this.#input?.size !== undefined;
  }

  protected override getSize(): number | undefined {
    return this.#input?.size?.();
  }

  protected override create(offset: number, size: number, into?: Uint8Array): Created | Promise<Created> {
    const wrap = (data: Uint8Array | undefined): Created => data && new MediaBuffer(data);
    try {
      const data = this.#input?.read(offset, size, this.srcPad.signal, into);
      return data instanceof Promise ? data.then(wrap, (thrown) => this.#throw(thrown)) : wrap(data);
    } catch (thrown) {
      return this.#throw(thrown);
    }
  }

  #throw(thrown: unknown): never {
    throw ioError("read", this.place, thrown);
  }
}
