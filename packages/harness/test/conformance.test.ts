import { Caps } from "@sdk/caps";
import { describeElement, MediaBuffer, whenOk } from "@sdk/flow";
import { checkElement, checkTypefinder } from "@sdk/harness";
import { defineTypefinder, describeTypefinder } from "@sdk/typefind";
import { describe, expect, test } from "vitest";
import { Join, Ones, Records, Relay, Shown } from "./elements.js";

const data = Uint8Array.from({ length: 40 }, (_, n) => n + 1);
const inputs = [{ caps: "test/data", data }];
const failed = (checking) =>
  checking.then(
    () => [],
    (error) => error.failures.map(({ check }) => check),
  );

/** Numbers each byte. It is sound only if the count is reset at the start and at a flush. */
class Counting extends Relay {
  count = 0;
  start() {
    this.count = 0;
  }
  flush(phase) {
    this.count = 0;
    super.flush(phase);
  }
  chain(buffer) {
    return super.chain(buffer.with({ data: buffer.data.map(() => this.count++) }));
  }
}

/** Throws at EOS if the count of bytes meets a condition. */
const crashing = (condition) =>
  class extends Counting {
    event(event) {
      if (event.type === "eos" && condition(this.count)) throw new TypeError("cannot read undefined");
      return super.event(event);
    }
  };

/** Passes each buffer on when the next comes, and claims to report what it holds. */
class Delaying extends Relay {
  reportsHeld = true;
  last;
  start() {
    this.last = undefined;
  }
  flush(phase) {
    this.last = undefined;
    super.flush(phase);
  }
  chain(buffer) {
    const { last } = this;
    this.last = buffer;
    return last && super.chain(last);
  }
  event(event) {
    return whenOk(event.type === "eos" ? this.chain(undefined) : undefined, () => super.event(event));
  }
}

class Reporting extends Delaying {
  reportHeld(report) {
    if (this.last) report(this.last.data);
  }
}

describe("elements", () => {
  const packets = [1, 2, 3, 4].map((pts) => new MediaBuffer(Uint8Array.of(pts, pts), { pts }));
  const stream = { pad: "sink_%u", caps: "audio/x-test", data: packets };

  test.each([
    ["filter", () => new Counting(), { inputs }],
    ["filter that reports what it holds", () => new Reporting(), { inputs }],
    ["demuxer", () => new Records(), { inputs: [{ data: Uint8Array.of(1, 1, 7, 0, 2, 8, 9, 1, 1, 6) }] }],
    ["muxer", () => new Join(), { inputs: [stream, stream] }],
    ["source", () => new Ones({ numBuffers: 5 }), {}],
    ["sink", () => new Shown({ sync: false }), { inputs }],
  ])("a sound %s passes", async (_, make, given) => {
    await expect(checkElement(make, given)).resolves.toBeUndefined();
  });

  const faults = {
    "swallows EOS": [
      ["EOS"],
      class extends Relay {
        event = (event) => (event.type === "eos" ? undefined : super.event(event));
      },
    ],
    "swallows the segment": [
      ["EOS"],
      class extends Relay {
        event = (event) => (event.type === "segment" ? undefined : super.event(event));
      },
    ],
    "gives no data": [
      ["EOS"],
      class extends Relay {
        chain() {}
      },
    ],
    "writes to its input": [
      ["read-only input"],
      class extends Relay {
        chain = (buffer) => super.chain(buffer.with({ data: buffer.data.fill(0) }));
      },
    ],
    "crashes with no input": [["empty input"], crashing((count) => count === 0)],
    "holds a buffer that it does not report": [["reused memory"], Delaying],
    "crashes on a short input": [["cut input"], crashing((count) => count === 39)],
    "keeps state over a flush": [
      ["flush"],
      class extends Counting {
        flush = (phase) => this.sink.flushDefault(phase);
      },
    ],
    "swallows a flush": [
      ["flush"],
      class extends Relay {
        flush() {}
      },
    ],
    "keeps state over a stop": [
      ["restart", "abort"],
      class extends Counting {
        start() {}
      },
    ],
    "resets only at EOS": [
      ["abort"],
      class extends Counting {
        start() {}
        event(event) {
          if (event.type === "eos") this.count = 0;
          return super.event(event);
        }
      },
    ],
    "ignores its signal in mid-stream": [
      ["abort"],
      class extends Relay {
        activate() {
          this.spawn(() => new Promise((resolve) => (this.done = resolve)));
        }
        event(event) {
          if (event.type === "eos") this.done();
          return super.event(event);
        }
      },
    ],
    "treats each buffer as a record": [
      ["chunk size"],
      class extends Relay {
        chain = (buffer) => whenOk(super.chain(new MediaBuffer(Uint8Array.of(0))), () => super.chain(buffer));
      },
    ],
    "gives caps outside its template": [
      ["manifest"],
      class extends Relay {
        event = (event) => super.event(event.type === "caps" ? { ...event, caps: Caps.parse("test/other") } : event);
      },
    ],
  };

  test.each(Object.entries(faults))("one that %s fails", async (name, [checks, Faulty]) => {
    const timeout = name.startsWith("swallows") ? 200 : undefined;
    expect(await failed(checkElement(() => new Faulty(), { inputs, timeout }))).toEqual(checks);
  });

  test("one error lists every failed check", async () => {
    const Faulty = crashing((count) => count === 0);
    const manifest = { elements: [{ ...describeElement(Relay), rank: 64 }] };
    await expect(checkElement(() => new Faulty(), { inputs, manifest })).rejects.toThrow(
      `relay fails 2 conformance checks:
  - empty input: it failed with "internal": cannot read undefined
  - manifest: "rank" is 64 in the manifest and 0 in the code; run "media-sdk-plugin manifest"`,
    );
  });
});

describe("typefinders", () => {
  const finder = (find) => defineTypefinder({ name: "test", caps: "test/data", find });
  const sound = (input) => (input.peek(0, 4).join() === "1,2,3,4" ? 100 : 0);
  let calls = 0;

  test.each([
    [[], sound],
    [["samples"], () => 0],
    [["empty input"], (input) => (input.peek(0, 1).length === 0 ? 50 : sound(input))],
    [["restart", "chunk size"], (input) => sound(input) && 50 + (calls++ % 50)],
    [["chunk size"], (input) => sound(input) && BigInt(input.size) && 100],
    [["cut input"], (input) => sound(input) && input.peek(8, 1)[0].toFixed() && 100],
    [["manifest"], (input) => ({ probability: sound(input), caps: "test/other" })],
  ])("the checks %j fail", async (checks, find) => {
    expect(await failed(checkTypefinder(finder(find), { samples: [data] }))).toEqual(checks);
  });

  test("a counterexample and a stale manifest are reported", async () => {
    const manifest = { typefinders: [{ ...describeTypefinder(finder(sound), {}), extensions: ["old"] }] };
    const checking = checkTypefinder(finder(sound), { counterexamples: [data], manifest });
    expect(await failed(checking)).toEqual(["samples", "manifest"]);
  });
});
