// Plays one part for threads.test.ts, and posts what came of it.
import { parentPort, workerData } from "node:worker_threads";
import { SharedDataQueue } from "@sdk/queue";

const { buffer, part, id, count, blocking } = workerData;
const announce = () => parentPort.postMessage("waiting");

/** An item is its serial number, then up to 89 bytes that follow from it. */
function makeItem(serial) {
  const item = new Uint8Array(4 + (serial % 90)).map((_, index) => serial + index);
  new DataView(item.buffer).setUint32(0, serial);
  return item;
}

const parts = {
  async produce() {
    const queue = new SharedDataQueue(buffer);
    for (let serial = id * count; serial < (id + 1) * count; serial++) {
      if (blocking) queue.pushSync(makeItem(serial), { duration: 3 });
      else await queue.push(makeItem(serial), { duration: 3 });
    }
  },
  /** Gives the serial numbers seen before an empty item, with -1 for a damaged item. */
  async consume() {
    const queue = new SharedDataQueue(buffer);
    const serials = [];
    for (;;) {
      const item = blocking ? queue.popSync() : await queue.pop();
      if (item.length === 0) return serials;
      const serial = new DataView(item.buffer).getUint32(0);
      serials.push(Buffer.compare(item, makeItem(serial)) === 0 ? serial : -1);
    }
  },
  push: () =>
    new SharedDataQueue(buffer, { isFull: () => true, onFull: announce })[blocking ? "pushSync" : "push"](makeItem(0)),
  pop: () => new SharedDataQueue(buffer, { onEmpty: announce })[blocking ? "popSync" : "pop"](),
};

parentPort.postMessage({ result: await parts[part]() });
