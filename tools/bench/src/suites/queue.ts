import { Worker } from "node:worker_threads";
import { SharedDataQueue, VecDeque } from "@sdk/queue";
import Denque from "denque";
import type { Comparison } from "../comparison.js";
import type { Order } from "../queue-producer.js";
import { race } from "../race.js";

const ITEMS = 100_000;
const MESSAGES = 20_000;

// Each deque has its own copy of each loop, so that every call site sees one class.
function steadyOurs(): number {
  const deque = new VecDeque<number>();
  let sum = 0;
  for (let index = 0; index < 1000; index++) deque.pushTail(index);
  for (let index = 0; index < ITEMS; index++) {
    deque.pushTail(index);
    sum ^= deque.popHead()!;
  }
  return sum;
}

function steadyDenque(): number {
  const deque = new Denque<number>();
  let sum = 0;
  for (let index = 0; index < 1000; index++) deque.push(index);
  for (let index = 0; index < ITEMS; index++) {
    deque.push(index);
    sum ^= deque.shift()!;
  }
  return sum;
}

function burstOurs(): number {
  const deque = new VecDeque<number>();
  let sum = 0;
  for (let index = 0; index < ITEMS; index++) deque.pushTail(index);
  for (let index = 0; index < ITEMS; index++) sum ^= deque.popHead()! + index;
  return sum;
}

function burstDenque(): number {
  const deque = new Denque<number>();
  let sum = 0;
  for (let index = 0; index < ITEMS; index++) deque.push(index);
  for (let index = 0; index < ITEMS; index++) sum ^= deque.shift()! + index;
  return sum;
}

async function* betweenThreads(size: number, into?: Uint8Array): AsyncGenerator<Comparison> {
  const queue = new SharedDataQueue(1 << 16);
  const worker = new Worker(new URL("../queue-producer.js", import.meta.url), { workerData: queue.buffer });
  const order = (by: Order["by"]): void => worker.postMessage({ by, count: MESSAGES, size } satisfies Order);

  const options = { into };
  const label = `${size} B from a worker${into ? " into one array" : ""}`;

  function blocking(): number {
    order("queue");
    let sum = 0;
    for (let index = 0; index < MESSAGES; index++) sum += queue.popSync(options)![0]!;
    return sum;
  }

  async function awaiting(): Promise<number> {
    order("queue");
    let sum = 0;
    for (let index = 0; index < MESSAGES; index++) sum += (await queue.pop(options))![0]!;
    return sum;
  }

  function messages(): Promise<number> {
    order("message");
    let sum = 0;
    let left = MESSAGES;
    return new Promise((resolve) => {
      worker.on("message", function receive(item: Uint8Array): void {
        sum += item[0]!;
        if (--left > 0) return;
        worker.off("message", receive);
        resolve(sum);
      });
    });
  }

  const rest = {
    work: { operations: MESSAGES },
    peers: [{ name: "postMessage", run: messages, target: 3 }],
    rounds: 8,
  };
  yield* race({ name: `${label}, blocking`, ours: blocking, ...rest });
  yield* race({ name: `${label}, awaiting`, ours: awaiting, ...rest });
  await worker.terminate();
}

export default async function* (): AsyncGenerator<Comparison> {
  const work = { operations: ITEMS };
  yield* race({
    name: "VecDeque push and pop, 1,000 deep",
    work,
    ours: steadyOurs,
    peers: [{ name: "denque", run: steadyDenque, target: 1 }],
  });
  yield* race({
    name: "VecDeque fill with 100,000, then drain",
    work,
    ours: burstOurs,
    peers: [{ name: "denque", run: burstDenque, target: 1 }],
  });
  yield* betweenThreads(16);
  yield* betweenThreads(64);
  yield* betweenThreads(188);
  yield* betweenThreads(188, new Uint8Array(188));
}
