import { abortable, Bin, type MediaBuffer, MediaError, Pipeline, TestClock, Wakeup } from "@sdk/flow";
import { describe, expect, it } from "vitest";
import { byte, joined, Sink, Source, turn } from "./parts.js";

const WHOLE = ["caps", 0, 1, 2, "eos"];

class Endless extends Source {
  override async task(signal: AbortSignal) {
    while (!signal.aborted) await (this.pace() ?? this.pad.push(byte(0)));
  }
}
class Void extends Sink {
  override take() {}
}

describe("a run", () => {
  it("goes through every state, tells the bus, and can be repeated", async () => {
    const [source, sink] = [new Source(), new Sink()];
    const pipeline = joined(source, sink);
    const run = pipeline.run();
    const heard = [];
    for await (const message of pipeline.bus) {
      if (message.type !== "caps") heard.push(message.type === "state-changed" ? message.to : message.type);
    }
    await run;
    expect(heard).toEqual(["ready", "paused", "playing", "eos", "paused", "ready", "null"]);
    await pipeline.run();
    expect(sink.log).toEqual([...WHOLE, ...WHOLE]);
    expect(source.log).toEqual(["start", "stop", "start", "stop"]);
  });

  it.each(["start", "task", "stop"])("fails with what %s throws, in the element's name, and stops it", async (hook) => {
    const source = new Source({ name: "mine" });
    const stop = source.stop.bind(source);
    Object.assign(source, {
      async [hook]() {
        if (hook === "stop") await stop();
        throw new MediaError("io", hook);
      },
    });
    const pipeline = joined(source, new Sink());
    await expect(pipeline.run()).rejects.toMatchObject({ code: "io", message: hook, element: "mine" });
    expect([source.log.at(-1), pipeline.state]).toEqual(["stop", "null"]);
  });

  it("blames the element whose handler threw, and keeps the first error", async () => {
    class Broken extends Sink {
      override take(): void {
        throw new TypeError("first");
      }
    }
    const run = joined(new Source(), new Broken()).run();
    await expect(run).rejects.toMatchObject({ code: "internal", message: "first", element: "sink0" });
  });

  it("lets a timer abort a stream that never waits", async () => {
    const run = joined(new Endless(), new Void()).run({ signal: AbortSignal.timeout(10) });
    await expect(run).rejects.toMatchObject({ code: "aborted", cause: { name: "TimeoutError" } });
  });

  it("opens nothing when it is aborted already, and gives up a slow start", async () => {
    class Slow extends Source {
      override start() {
        return abortable(new Promise<void>(() => {}), this.signal);
      }
    }
    const source = new Slow();
    const pipeline = joined(source, new Sink());
    await expect(pipeline.run({ signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "aborted" });
    expect(source.log).toEqual([]);
    await expect(pipeline.run({ signal: AbortSignal.timeout(5) })).rejects.toMatchObject({ code: "aborted" });
    expect(source.log).toEqual(["stop"]);
  });

  it("closes an element whose start ignored the abort, when that start ends", async () => {
    let opened!: () => void;
    class Deaf extends Source {
      override async start() {
        await new Promise<void>((resolve) => (opened = resolve));
        this.log.push("open");
      }
    }
    const source = new Deaf();
    await expect(joined(source, new Sink()).run({ signal: AbortSignal.timeout(5) })).rejects.toThrow("aborted");
    opened();
    await turn();
    expect(source.log.slice(-2)).toEqual(["open", "stop"]);
  });

  it("keeps a bounded number of warnings", async () => {
    class Moaner extends Source {
      override activate() {
        for (let n = 0; n < 9; n++) this.warn(`damage ${n}`, n);
        super.activate();
      }
    }
    const pipeline = joined(new Moaner(), new Sink(), { limits: { maxWarnings: 1 } });
    await pipeline.run();
    expect(pipeline.warnings.map(({ message }) => message)).toEqual(["damage 0", "further warnings are left out"]);
  });

  it("follows a clock that an element provides", async () => {
    const clock = new TestClock(500);
    const pipeline = joined(Object.assign(new Source(), { provideClock: () => clock }), new Sink());
    await pipeline.setState("playing");
    await clock.advance(7);
    expect([pipeline.baseTime, pipeline.runningTime]).toEqual([500, 7]);
    await pipeline.setState("null");
  });

  it("links through the ghost pad of a bin", async () => {
    const [bin, sink] = [new Bin(), new Sink({ name: "inner" })];
    bin.addGhostPad("sink", bin.add(sink).pad);
    const pipeline = joined(new Source(), bin);
    await pipeline.run();
    expect([sink.log, pipeline.getByName("inner")]).toEqual([WHOLE, sink]);
  });
});

describe("a stall", () => {
  class Waiter extends Sink {
    wakeup = new Wakeup();
    relievable = false;
    override async take(buffer: MediaBuffer) {
      const relieve = () => this.relievable && (this.wakeup.notify(), true);
      await this.park(abortable(this.wakeup.wait(), this.pad.signal), {
        reason: () => `${this.pad.path} is stuck`,
        relieve,
      });
      await super.take(buffer);
    }
  }

  it("names the pad that every task waits on", async () => {
    await expect(joined(new Source(), new Waiter()).run()).rejects.toMatchObject({
      code: "stalled",
      message: "the pipeline cannot go on: sink0.sink is stuck",
    });
  });

  it("is put off by a blockage that can be relieved", async () => {
    const sink = Object.assign(new Waiter(), { relievable: true });
    await joined(new Source(), sink).run();
    expect(sink.log).toEqual(WHOLE);
  });

  it("is not a wait for the outside world", async () => {
    class Slow extends Sink {
      override async take(buffer: MediaBuffer) {
        await new Promise((resolve) => setTimeout(resolve, 5));
        await super.take(buffer);
      }
    }
    const sink = new Slow();
    await joined(new Source(), sink).run();
    expect(sink.log).toEqual(WHOLE);
  });

  it("is a sink that is not linked, or no sink at all", async () => {
    const pipeline = joined(new Source(), new Sink());
    pipeline.add(new Sink({ name: "lonely" }));
    await expect(pipeline.run()).rejects.toThrow("lonely.sink is not linked");
    await expect(new Pipeline().run()).rejects.toThrow("it has no sink");
  });
});

describe("sometimes pads", () => {
  class Splitter extends Source {
    caps = "c/d";
    override async task() {
      const pad = this.addPad("extra_%u");
      await this.emit("pad-added", pad);
      await this.emit("no-more-pads", undefined);
      await this.send(pad, this.caps);
    }
    override stop() {
      for (const pad of this.srcPads.slice(1)) this.removePad(pad);
    }
  }
  const split = (source: Splitter, sink: Sink, srcPad: string) => {
    const pipeline = new Pipeline();
    pipeline.add(source).link(pipeline.add(sink), { srcPad });
    return pipeline;
  };

  it("are linked when they appear, in each run", async () => {
    const sink = new Sink();
    const pipeline = split(new Splitter(), sink, "extra_0");
    await pipeline.run();
    await pipeline.run();
    expect(sink.log).toEqual([...WHOLE, ...WHOLE]);
  });

  it("fail the run when the one that is wanted does not come", async () => {
    await expect(split(new Splitter(), new Sink(), "extra_5").run()).rejects.toThrow(/no pad "extra_5".*extra_0/);
  });

  it("name both pads and both caps when the caps are refused", async () => {
    await expect(
      split(Object.assign(new Splitter(), { caps: "e/f" }), new Sink(), "extra_0").run(),
    ).rejects.toMatchObject({
      code: "not-negotiated",
      message: expect.stringContaining("source0.extra_0 gives e/f, but sink0.sink takes a/b; c/d"),
    });
  });
});
