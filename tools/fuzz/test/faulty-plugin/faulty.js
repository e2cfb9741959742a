import { BaseDemux } from "@sdk/base-elements";
import { Caps } from "@sdk/caps";
import { defineElement, MediaError } from "@sdk/flow";
import { defineTypefinder } from "@sdk/typefind";

const recurse = () => 1 + recurse();

const FAULTS = {
  none() {},
  spin() {
    for (;;);
  },
  wait: (demux) => demux.on("no-more-pads", () => new Promise(() => {})),
  bug: (demux) => demux.missing(),
  stall() {
    throw new MediaError("stalled", "nothing moves");
  },
  recurse,
  reject: () => void Promise.reject(new Error("nobody listens")),
  reserve: () => new Uint8Array(1e9),
  hoard: () => Array.from({ length: 100 }, () => new Float64Array(1e6)),
  heap: () => Array.from({ length: 1000 }, () => Array(1e6).fill(0.5)),
  flood(_demux, stream) {
    const data = new Uint8Array(1e6);
    for (let n = 0; n < 100; n++) stream.emit({ data, pts: 0 });
  },
  exit: () => process.exit(7),
};

/** The input repeats its fault's name, so that a mutation leaves at least one whole. */
const faultIn = (bytes) => Object.keys(FAULTS).find((name) => Buffer.from(bytes).includes(`FAULTY ${name} `));

export class FaultyDemux extends BaseDemux {
  static definition = defineElement({
    name: "faultydemux",
    class: "Codec/Demuxer",
    rank: 256,
    description: "Has the fault that its input names",
    pads: { sink: "application/x-faulty", src: "ANY" },
  });

  *readPackets(input) {
    const name = faultIn(yield* input.peek(250_000));
    const stream = this.addStream({ type: "data", caps: Caps.of("application/x-data"), timescale: 1 });
    FAULTS[name](this, stream);
    stream.emit({ data: Uint8Array.of(1), pts: 100 });
  }
}

export const faulty = defineTypefinder({
  name: "faulty",
  caps: "application/x-faulty",
  find: (input) => (faultIn(input.peek(0, 250_000)) ? 100 : 0),
});

export const throwing = defineTypefinder({
  name: "throwing",
  caps: "application/x-throwing",
  find: (input) => input.peek(0, 1).missing(),
});
