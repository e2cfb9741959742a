import { BaseSrc } from "./base-src.js";

/**
 * A source that makes its data in order and chooses the size of each buffer, such as a socket or a generator.
 * Override `create()`, or `fill(buffer)` and perhaps `alloc()`. It is never pulled, but it may seek.
 */
export abstract class PushSrc extends BaseSrc {
  protected override canPull(): boolean {
    return false;
  }
}
