import { BaseTransform } from "@sdk/base-elements";
import { Caps } from "@sdk/caps";
import { BufferFlags, defineElement, MediaBuffer, type PadDirection } from "@sdk/flow";
import { describe, expect, it } from "vitest";
import { chain, Frames, MS, Recorder, turn } from "./test-elements.js";

class Pass extends BaseTransform {
  static readonly definition = defineElement({
    name: "filter",
    class: "Filter",
    description: "Transforms",
    pads: { sink: "ANY", src: "ANY" },
  });
}

class Double extends Pass {
  override transformIp({ data }: MediaBuffer) {
    data[0]! *= 2;
  }
}

/** Repeats each byte to the output's `width`. */
class Widen extends Pass {
  override passthroughOnSameCaps = true;
  configured: string[] = [];
  override transformCaps(_: PadDirection, caps: Caps) {
    return caps.without("width").intersect(Caps.parse("a/b, width=[1, 4]"));
  }
  override getUnitSize(caps: Caps) {
    return caps.getNumber("width");
  }
  override setCaps(input: Caps, output: Caps) {
    this.configured.push(`${this.getUnitSize(input)} to ${this.getUnitSize(output)}`);
  }
  override transform(input: MediaBuffer, output: MediaBuffer) {
    output.data.fill(input.data[0]!);
  }
}

async function through(transform: Pass, source = new Frames(), sink = new Recorder()) {
  await chain([source, transform, sink]).run();
  return sink;
}

function watched(change: (buffer: MediaBuffer) => void, options = {}) {
  const source = new Frames(options);
  const sent: MediaBuffer[] = [];
  source.srcPad.addProbe({
    buffer(buffer) {
      change(buffer);
      sent.push(buffer);
    },
  });
  return { source, sent };
}

describe("in place", () => {
  it.each([true, false])("changes the input itself only if it is writable (%s)", async (writable) => {
    const { source, sent } = watched((buffer) => (buffer.writable = writable));
    expect((await through(new Double(), source)).values).toEqual([0, 2, 4]);
    expect(sent.map(({ data }) => data[0])).toEqual(writable ? [0, 2, 4] : [0, 1, 2]);
  });

  it.each([true, false])("with transformIpOnPassthrough %s looks at buffers accordingly", async (looks) => {
    let seen = 0;
    class Meter extends Pass {
      override passthrough = true;
      override transformIpOnPassthrough = looks;
      override transformIp() {
        seen++;
      }
    }
    const { source, sent } = watched((buffer) => (buffer.writable = false));
    expect((await through(new Meter(), source)).buffers[1]).toBe(sent[1]);
    expect(seen).toBe(looks ? 3 : 0);
  });

  it("marks the buffer after a dropped one as a discontinuity", async () => {
    class Even extends Pass {
      override async transformIp({ data }: MediaBuffer) {
        await turn();
        return data[0] === 1 ? ("drop" as const) : undefined;
      }
    }
    const { values, buffers } = await through(new Even(), new Frames({ frames: 4 }));
    expect([values, buffers.map(({ flags }) => flags)]).toEqual([
      [0, 2, 3],
      [BufferFlags.Discont, BufferFlags.Discont, 0],
    ]);
  });

  it.each([true, false])("keeps the Gap flag only if gap aware (%s)", async (gapAware) => {
    const { source } = watched((buffer) => (buffer.flags = BufferFlags.Gap));
    const { buffers } = await through(Object.assign(new Double(), { gapAware }), source);
    expect(buffers[0]!.flags).toBe(gapAware ? BufferFlags.Gap : 0);
  });

  it.each([
    [true, [0, 6]],
    [false, [0, 2, 4, 6]],
  ])("with qos %s gives %j after a report of lateness", async (qos, values) => {
    const sink = new Recorder();
    const late = { type: "qos", proportion: 2, timestamp: 0, diff: 25 * MS } as const;
    sink.sinkPad.addProbe({ buffer: () => void sink.sendEvent(late) });
    expect((await through(new Double({ qos }), new Frames({ frames: 4 }), sink)).values).toEqual(values);
  });
});

describe("copying", () => {
  const narrow = { caps: "a/b, width=1, kept=7" };

  it("sizes the output by units, and carries times and metadata over", async () => {
    class Picky extends Widen {
      override transformMeta(key: string, value: unknown) {
        return key === "crop" ? undefined : value;
      }
    }
    const { source } = watched((buffer) => (buffer.meta = { crop: 1, trimEnd: 5 }), narrow);
    const sink = await through(new Picky(), source, new Recorder({ caps: "a/b, width=[2, 3]" }));
    expect(sink.values).toEqual([0, 0, 1, 1, 2, 2]);
    expect(sink.sinkPad.caps!.equals(Caps.parse("a/b, width=2, kept=7"))).toBe(true);
    expect([sink.buffers[2]!.pts, sink.buffers[2]!.meta]).toEqual([20 * MS, { trimEnd: 5 }]);
  });

  it("stays nearest to the input's format", async () => {
    const sink = new Recorder({ caps: "a/b, width=[1, 3]" });
    await through(new Widen(), new Frames({ caps: "a/b, width=4", frames: 0 }), sink);
    expect(sink.sinkPad.caps!.get("width")).toBe(3);
  });

  it("passes through on the same caps, and converts once downstream changes", async () => {
    const [widen, sink] = [new Widen(), new Recorder()];
    sink.sinkPad.addProbe({ buffer: () => void sink.set("caps", "a/b, width=2").sendEvent({ type: "reconfigure" }) });
    expect((await through(widen, new Frames(narrow), sink)).values).toEqual([0, 1, 1, 2, 2]);
    expect(widen.configured).toEqual(["1 to 1", "1 to 2"]);
  });

  it("refuses a part of a unit, and data with no caps", async () => {
    const wide = through(new Widen(), new Frames({ caps: "a/b, width=2" }), new Recorder({ caps: "a/b, width=1" }));
    await expect(wide).rejects.toMatchObject({ code: "malformed", element: "filter0" });
    await expect(through(new Widen())).rejects.toMatchObject({ code: "not-negotiated" });
  });
});

describe("many to many", () => {
  class Pairs extends Pass {
    held: number[] = [];
    draining = false;
    override submitInputBuffer({ data }: MediaBuffer) {
      this.held.push(data[0]!);
    }
    override generateOutput() {
      return this.held.length >= (this.draining ? 1 : 2)
        ? new MediaBuffer(Uint8Array.from(this.held.splice(0)))
        : undefined;
    }
    override drain() {
      this.draining = true;
    }
    override flush() {
      this.held = [];
    }
  }

  it("gathers inputs, and drains the rest at EOS", async () => {
    const { buffers } = await through(new Pairs(), new Frames({ frames: 5 }));
    expect(buffers.map(({ data }) => [...data])).toEqual([[0, 1], [2, 3], [4]]);
  });

  it("makes several outputs of one queued input, waiting for a slow sink", async () => {
    class Thrice extends Pass {
      made = 0;
      override async generateOutput() {
        return ++this.made % 4 === 0 ? undefined : this.queuedBuffer?.with({});
      }
    }
    class Slow extends Recorder {
      override async render(buffer: MediaBuffer) {
        await turn();
        await super.render(buffer);
      }
    }
    expect((await through(new Thrice(), new Frames({ frames: 2 }), new Slow())).values).toEqual([0, 0, 0, 1, 1, 1]);
  });
});

it.each([
  [Pass, true, ["crop"]],
  [Double, false, []],
])("%o hands on the rewrite and allocation queries only in passthrough", (Type, rewrite, meta) => {
  class File extends Recorder {
    override canRewrite() {
      return true;
    }
    override proposeAllocation() {
      return { meta: ["crop"] };
    }
  }
  const transform = new Type();
  transform.link(new File());
  expect(transform.sinkPad.query({ type: "rewrite" })).toBe(rewrite);
  expect(transform.sinkPad.query({ type: "allocation", caps: Caps.of("a/b") })?.meta).toEqual(meta);
});
