/** The worker of the queue suite. For each order, it sends that many small items by the way that the order names. */
import { parentPort, workerData } from "node:worker_threads";
import { SharedDataQueue } from "@sdk/queue";

/** What the suite asks of the worker. */
export interface Order {
  by: "queue" | "message";
  count: number;
  size: number;
}

const queue = new SharedDataQueue(workerData as SharedArrayBuffer);
const port = parentPort!;
port.on("message", ({ by, count, size }: Order) => {
  const item = new Uint8Array(size);
  for (let index = 0; index < count; index++) {
    item[0] = index;
    if (by === "queue") queue.pushSync(item);
    else port.postMessage(item);
  }
});
