import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { SharedDataQueue } from "@sdk/queue";
import fc from "fast-check";
import { expect, it, onTestFinished } from "vitest";

function start(queue: SharedDataQueue, job) {
  const worker = new Worker(new URL("worker.js", import.meta.url), { workerData: { buffer: queue.buffer, ...job } });
  onTestFinished(async () => {
    await worker.terminate();
  });
  const result = new Promise<unknown>((resolve, reject) => {
    worker.on("message", (message) => message !== "waiting" && resolve(message.result));
    worker.on("error", reject).on("exit", (code) => reject(new Error(`The worker ended early, with code ${code}`)));
  });
  return { result, waiting: once(worker, "message") };
}

it.each([200, 1 << 16])(
  "loses, doubles and reorders nothing among 3 producers and 3 consumers, in %i bytes",
  async (capacity) => {
    const count = 8000;
    const queue = new SharedDataQueue(capacity);
    const three = (part) => [0, 1, 2].map((id) => start(queue, { part, id, count, blocking: id > 0 }).result);
    const consumers = three("consume");
    await Promise.all(three("produce"));
    await Promise.all(consumers.map(() => queue.push(new Uint8Array(0))));
    const seen = (await Promise.all(consumers)) as number[][];

    const ascending = (serials: number[]) => serials.toSorted((a, b) => a - b);
    expect(ascending(seen.flat())).toEqual(Array.from({ length: 3 * count }, (_, serial) => serial));
    for (const serials of seen) {
      for (const id of [0, 1, 2]) {
        const fromOne = serials.filter((serial) => Math.floor(serial / count) === id);
        expect(fromOne).toEqual(ascending(fromOne));
      }
    }
    expect(queue.level).toEqual({ visible: 0, bytes: 0, time: 0 });
  },
);

it("keeps waiting threads alive, and releases them all on a brief flushing state", async () => {
  const queue = new SharedDataQueue(64);
  const workers = ["push", "pop"].flatMap((part) => [true, false].map((blocking) => start(queue, { part, blocking })));
  await Promise.all(workers.map((worker) => worker.waiting));
  await sleep(20);
  queue.flushing = true;
  queue.flushing = false;
  expect(await Promise.all(workers.map((worker) => worker.result))).toEqual([false, false, undefined, undefined]);
});

it("carries items of any size around the ring intact", () => {
  const steps = fc.array(fc.oneof(fc.uint8Array({ maxLength: 208, size: "max" }), fc.constantFrom("pop", "drop")), {
    size: "+1",
  });
  const property = fc.property(steps, (calls) => {
    const queue = new SharedDataQueue(200);
    const model: Uint8Array[] = [];
    for (const call of calls) {
      if (call === "pop") expect(queue.tryPop()).toEqual(model.shift());
      else if (call === "drop") {
        const index = model.findIndex((item) => item.length % 2);
        if (queue.dropHead((item) => item.length % 2 === 1)) model.splice(index, 1);
      } else if (queue.tryPush(call)) model.push(call);
      else expect(model.length).toBeGreaterThan(0);
    }
    expect(Array.from({ length: queue.length }, () => queue.popSync())).toEqual(model);
  });
  fc.assert(property, { seed: 5, numRuns: 200 });
});

it("gives up a blocking call after its timeout", () => {
  const queue = new SharedDataQueue(16);
  expect([queue.popSync({ timeout: 2 }), queue.peekSync({ timeout: 0 })]).toEqual([undefined, undefined]);
  expect([1, 2].map((n) => queue.pushSync(Uint8Array.of(n), { timeout: 2 }))).toEqual([true, false]);
  expect([queue.pushForce(Uint8Array.of(3)), queue.peekSync(), queue.length]).toEqual([false, Uint8Array.of(1), 1]);
});

it("reads into the caller's memory, and keeps an item that does not fit there", () => {
  const queue = new SharedDataQueue(64);
  const into = new Uint8Array(4);
  queue.tryPush(Buffer.from([0, 1, 2, 3]).subarray(1));
  expect(() => queue.tryPop({ into: new Uint8Array(2) })).toThrow("An item of 3 bytes cannot fit into 2");
  expect([queue.popSync({ into }), into]).toEqual([Uint8Array.of(1, 2, 3), Uint8Array.of(1, 2, 3, 0)]);
});

it("refuses what could never work, rather than waiting", async () => {
  const queue = new SharedDataQueue(32);
  await expect(queue.push(new Uint8Array(33))).rejects.toThrow("33 bytes cannot fit in a queue of capacity 32");
  expect(() => queue.tryPush("text" as never)).toThrow(/must be a Uint8Array/);
  expect(() => new SharedDataQueue(0.5)).toThrow(/capacity must be an integer/);
  expect(() => new SharedDataQueue(new SharedArrayBuffer(256))).toThrow(/another SharedDataQueue/);
  queue.tryPush(new Uint8Array(1));
  expect(() => queue.dropHead(() => queue.isEmpty)).toThrow(/inside its own/);
  expect(queue.length).toBe(1);
});

it("polls where Atomics.waitAsync is missing", async () => {
  const original = Object.getOwnPropertyDescriptor(Atomics, "waitAsync")!;
  onTestFinished(() => void Object.defineProperty(Atomics, "waitAsync", original));
  Reflect.deleteProperty(Atomics, "waitAsync");
  const queue = new SharedDataQueue(16);
  const pop = queue.pop();
  await sleep(5);
  new SharedDataQueue(queue.buffer).tryPush(Uint8Array.of(1));
  expect(await pop).toEqual(Uint8Array.of(1));
});
