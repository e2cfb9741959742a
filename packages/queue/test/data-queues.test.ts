import { getEventListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { DataQueue, SharedDataQueue } from "@sdk/queue";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";

const stillWaits = async (promise) => (await Promise.race([promise, sleep(5, "waits")])) === "waits";

// Both queues keep one contract. Item n is the number n, of size n.
describe.each([
  {
    name: "DataQueue",
    create: (options?) => new DataQueue(options),
    item: (n, options?) => [{ object: n, size: n, ...options }, options],
    ofItem: (item) => item?.object,
    ofObject: (object) => object,
  },
  {
    name: "SharedDataQueue",
    create: (options?) => new SharedDataQueue(4096, options),
    item: (n, options?) => [new Uint8Array(n), options],
    ofItem: (item) => item?.length,
    ofObject: (object) => object.length,
  },
])("$name", ({ create, item, ofItem, ofObject }) => {
  const holdsOne = { isFull: (level) => level.visible >= 1 };

  it("keeps the order and the levels of a plain array", () => {
    const names = fc.constantFrom("tryPush", "tryPush", "pushForce", "tryPop", "dropHead", "flush", "flushing");
    const property = fc.property(
      fc.array(fc.tuple(names, fc.nat(20), fc.nat(9), fc.boolean()), { size: "+1" }),
      (calls) => {
        const isFull = (level) => level.visible >= 3 || level.bytes >= 50 || level.time >= 25;
        const queue = create({ isFull });
        const model: { n: number; duration: number; visible: boolean }[] = [];
        const sum = (key) => model.reduce((total, entry) => total + Number(entry[key]), 0);
        const level = () => ({ visible: sum("visible"), bytes: sum("n"), time: sum("duration") });
        let flushing = false;
        for (const [name, n, duration, visible] of calls) {
          if (name === "tryPush" || name === "pushForce") {
            const accepted = !flushing && (name === "pushForce" || !isFull(level()));
            expect(queue[name](...item(n, { duration, visible }))).toBe(accepted);
            if (accepted) model.push({ n, duration, visible });
          } else if (name === "tryPop") expect(ofItem(queue.tryPop())).toBe(flushing ? undefined : model.shift()?.n);
          else if (name === "dropHead") {
            const index = model.findIndex((entry) => entry.n > n);
            expect(queue.dropHead((object) => ofObject(object) > n)).toBe(index >= 0);
            if (index >= 0) model.splice(index, 1);
          } else if (name === "flushing") queue.flushing = flushing = n < 5;
          else if (n < 5) {
            queue.flush();
            model.length = 0;
          }
          expect([queue.level, queue.length, queue.isEmpty]).toEqual([level(), model.length, !model.length]);
          expect([queue.isFull, ofItem(queue.tryPeek())]).toEqual([
            isFull(level()),
            flushing ? undefined : model[0]?.n,
          ]);
        }
      },
    );
    fc.assert(property, { seed: 2, numRuns: 100 });
  });

  it("serves waiting pushes in order, and lets no try overtake them", async () => {
    const queue = create(holdsOne);
    const pushes = [1, 2, 3].map((n) => queue.push(...item(n)));
    expect(await stillWaits(pushes[1])).toBe(true);
    expect(ofItem(queue.tryPop())).toBe(1);
    expect(queue.tryPush(...item(9))).toBe(false);
    expect([await queue.pop(), await queue.pop()].map(ofItem)).toEqual([2, 3]);
    expect(await Promise.all(pushes)).toEqual([true, true, true]);
  });

  it("serves waiting peeks and pops in order", async () => {
    const queue = create();
    const reads = [queue.peek(), queue.pop(), queue.pop(), queue.peek()];
    expect(await stillWaits(reads[0])).toBe(true);
    for (const n of [1, 2, 3]) queue.pushForce(...item(n));
    expect((await Promise.all(reads)).map(ofItem)).toEqual([1, 1, 2, 3]);
    expect(queue.length).toBe(1);
  });

  it("releases every waiter on even a brief flushing state", async () => {
    const queue = create({ isFull: () => true });
    const waiters = [queue.push(...item(1)), queue.push(...item(2)), queue.pop(), queue.peek()];
    queue.flushing = true;
    waiters.push(queue.push(...item(3)), queue.pop());
    queue.flushing = false;
    expect(await Promise.all(waiters)).toEqual([false, false, undefined, undefined, false, undefined]);
    expect(queue.length).toBe(0);
  });

  it.each(["flush", "dropHead", "limitsChanged"])("lets a waiting push in after %s", async (name) => {
    let limit = 1;
    const queue = create({ isFull: (level) => level.visible >= limit });
    await queue.push(...item(1));
    const push = queue.push(...item(2));
    expect(await stillWaits(push)).toBe(true);
    if (name === "limitsChanged") limit = 2;
    queue[name]();
    expect(await push).toBe(true);
    expect(queue.level.bytes).toBe(name === "limitsChanged" ? 3 : 2);
  });

  it("lets onFull make room and onEmpty supply an item", async () => {
    const onFull = vi.fn(() => queue.dropHead());
    const onEmpty = vi.fn(() => queue.pushForce(...item(7)));
    const queue = create({ ...holdsOne, onFull, onEmpty });
    await queue.push(...item(1));
    await queue.push(...item(2));
    expect([await queue.pop(), await queue.pop()].map(ofItem)).toEqual([2, 7]);
    expect([onFull.mock.calls.length, onEmpty.mock.calls.length]).toEqual([1, 1]);
  });

  it("adds and removes nothing for an aborted call", async () => {
    const queue = create(holdsOne);
    const controller = new AbortController();
    const { signal } = controller;
    const [aborted, kept] = [queue.pop({ signal }), queue.pop()];
    controller.abort(new Error("stop"));
    await expect(aborted).rejects.toThrow("stop");
    await expect(queue.push(...item(1, { signal }))).rejects.toThrow("stop");
    await queue.push(...item(2));
    expect(ofItem(await kept)).toBe(2);
    await queue.push(...item(3));
    await expect(queue.push(...item(4, { signal: AbortSignal.timeout(1) }))).rejects.toThrow(/timeout/);
    await expect(queue.pop({ signal })).rejects.toThrow("stop");
    expect([queue.tryPop(), queue.tryPop()].map(ofItem)).toEqual([3, undefined]);
  });

  it("leaves no listener on a signal", async () => {
    const queue = create();
    const { signal } = new AbortController();
    const pop = queue.pop({ signal });
    queue.pushForce(...item(1));
    await pop;
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });

  it("rejects the push whose isFull throws, and goes on working", async () => {
    const isFull = vi.fn(() => true);
    const queue = create({ isFull });
    const push = queue.push(...item(1));
    isFull.mockReturnValue(false).mockImplementationOnce(() => {
      throw new Error("broken");
    });
    queue.limitsChanged();
    await expect(push).rejects.toThrow("broken");
    expect([queue.tryPush(...item(2)), queue.level.bytes]).toEqual([true, 2]);
  });

  it.each([-1, NaN, Infinity])("refuses a duration of %s", async (duration) => {
    const queue = create();
    expect(() => queue.tryPush(...item(1, { duration }))).toThrow(/duration must be/);
    await expect(queue.push(...item(1, { duration }))).rejects.toThrow(RangeError);
    expect(queue.length).toBe(0);
  });
});

it("DataQueue destroys only the items that it discards", () => {
  const destroyed: number[] = [];
  const queue = new DataQueue<number>();
  for (const object of [1, 2, 3, 4]) queue.tryPush({ object, destroy: () => destroyed.push(object) });
  queue.tryPop();
  queue.dropHead((object) => object === 3);
  queue.flush();
  expect(destroyed).toEqual([3, 2, 4]);
});

it.each([-1, 0.5, NaN])("DataQueue refuses a size of %s", (size) => {
  expect(() => new DataQueue().tryPush({ object: 0, size })).toThrow(/size must be an integer/);
});
