export { DataQueue, type DataQueueItem } from "./data-queue.js";
export type {
  BlockOptions,
  DataQueueLevel,
  DataQueueOptions,
  SharedItemOptions,
  SharedReadOptions,
  WaitOptions,
} from "./options.js";
export { RecordDeque } from "./record-deque.js";
export { SharedDataQueue } from "./shared-data-queue.js";
export { VecDeque, type VecDequeOptions } from "./vec-deque.js";
