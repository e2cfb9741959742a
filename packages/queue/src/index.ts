export { DataQueue, type DataQueueItem } from "./data-queue.js";
export type { DataQueueLevel, DataQueueOptions, WaitOptions } from "./level.js";
export { RecordDeque } from "./record-deque.js";
export { type BlockOptions, SharedDataQueue, type SharedItemOptions } from "./shared-data-queue.js";
export { VecDeque, type VecDequeOptions } from "./vec-deque.js";
