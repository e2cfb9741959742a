/** How much a queue holds. */
export interface DataQueueLevel {
  /** The number of visible items. */
  readonly visible: number;
  /** The total size of all items, visible or not. */
  readonly bytes: number;
  /** The total duration of all items, visible or not. */
  readonly time: number;
}

/** The callbacks of a queue. */
export interface DataQueueOptions {
  /** Whether a push must wait at this level. It must not use the queue. By default, no level is full. */
  isFull?: ((level: DataQueueLevel) => boolean) | undefined;
  /** Called once by a waiting push that finds the queue full, before it waits. It may make room. */
  onFull?: (() => void) | undefined;
  /** Called once by a waiting pop or peek that finds the queue empty, before it waits. It may push. */
  onEmpty?: (() => void) | undefined;
}

/** Settings of a call that returns a promise. */
export interface WaitOptions {
  /** Rejects the call with the signal's reason. An aborted call adds and removes nothing. */
  signal?: AbortSignal | undefined;
}

/** Throws unless `amount` can be added to a level and taken off again. */
export function checkAmount(what: string, amount: number): number {
  if (Number.isFinite(amount) && amount >= 0) return amount;
  throw new RangeError(`An item's ${what} must be a finite number that is not negative, not ${amount}`);
}
