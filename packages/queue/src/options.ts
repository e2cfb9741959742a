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

/** What an item of a SharedDataQueue adds to the level, besides its size. */
export interface SharedItemOptions {
  /** In any one unit, usually nanoseconds. 0 by default. */
  duration?: number | undefined;
  /** Whether the item counts in `level.visible`. True by default. */
  visible?: boolean | undefined;
}

/** Settings of a pop or peek on a SharedDataQueue. */
export interface SharedReadOptions {
  /** Memory to reuse for the item, which is then a view of its start. If it is too small, the call throws and the item stays. */
  into?: Uint8Array | undefined;
}

/** Settings of a call that blocks its thread. */
export interface BlockOptions {
  /** Milliseconds after which the call fails. No limit by default. */
  timeout?: number | undefined;
}
