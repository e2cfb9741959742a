import type { Caps } from "@sdk/caps";
import { VecDeque } from "@sdk/queue";
import type { Element } from "./element.js";
import type { MediaError, Warning } from "./errors.js";
import type { State } from "./lifecycle.js";
import type { SrcPad } from "./src-pad.js";
import { Wakeup } from "./waiting.js";

/** What a pipeline tells the application. More types may be added. */
export type Message =
  | { readonly type: "state-changed"; readonly from: State; readonly to: State }
  | { readonly type: "eos" }
  | { readonly type: "error"; readonly error: MediaError }
  | { readonly type: "warning"; readonly warning: Warning }
  | { readonly type: "caps"; readonly pad: SrcPad; readonly caps: Caps }
  | { readonly type: "element"; readonly element: Element; readonly name: string; readonly data: unknown };

/** Carries messages from a pipeline to the application. Only those posted after you start to listen are seen. */
export class Bus implements AsyncIterable<Message> {
  readonly #listeners = new Set<(message: Message) => void>();

  /** Calls `listener` with each message as it is posted. Returns the function that stops it. */
  subscribe(listener: (message: Message) => void): () => void {
    const own = (message: Message): void => listener(message);
    this.#listeners.add(own);
    return () => void this.#listeners.delete(own);
  }

  /** @internal */
  onListenerError: (thrown: unknown) => void = () => {};

  /** @internal */
  post(message: Message): void {
    for (const listener of this.#listeners) {
      try {
        listener(message);
      } catch (thrown) {
        this.onListenerError(thrown);
      }
    }
  }

  /** Yields messages until the pipeline is back in the null state. */
  [Symbol.asyncIterator](): AsyncIterator<Message> {
    const queue = new VecDeque<Message>();
    const posted = new Wakeup();
    let open = true;
    const close = (): void => {
      open = false;
      unsubscribe();
      posted.notify();
    };
    const unsubscribe = this.subscribe((message) => {
      queue.pushTail(message);
      posted.notify();
      if (message.type === "state-changed" && message.to === "null") close();
    });
    return {
      async next() {
        while (open && queue.length === 0) await posted.wait();
        const value = queue.popHead();
        return value ? { value } : { done: true, value };
      },
      async return() {
        close();
        return { done: true, value: undefined };
      },
    };
  }
}
