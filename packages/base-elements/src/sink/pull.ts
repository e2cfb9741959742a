import type { Caps } from "@sdk/caps";
import { FlowReturn, MediaBuffer, type SeekEvent, Segment, type SinkPad } from "@sdk/flow";

/** What the puller needs of its sink. */
export interface PullHost {
  blocksize(): number;
  fixate(caps: Caps): Caps;
  spawn(task: (signal: AbortSignal) => Promise<void>): void;
  pace(): Promise<void> | undefined;
  failOnFlow(flow: FlowReturn): void;
}

/** Drives a sink in pull mode. What it reads is fed through the link, so the sink treats it as it does pushed data. */
export class Puller {
  readonly #pad: SinkPad;
  readonly #host: PullHost;
  #next: Segment | undefined;
  #running = false;
  #ending = false;

  constructor(pad: SinkPad, host: PullHost) {
    this.#pad = pad;
    this.#host = host;
    const { peer } = pad;
    const caps = peer?.queryCaps().intersect(pad.queryCaps());
    peer?.storeEvent({ type: "stream-start", stream: { type: "data" } });
    if (caps && !caps.isAny) peer?.storeEvent({ type: "caps", caps: host.fixate(caps) });
    this.#play(new Segment({ format: "bytes" }));
  }

  seek({ format, start, stop }: SeekEvent): boolean {
    if (format !== "bytes") return false;
    this.#pad.peer?.pushFlush("start");
    this.#play(new Segment({ format, start, stop }));
    return true;
  }

  end(): void {
    this.#ending = true;
  }

  #play(segment: Segment): void {
    this.#next = segment;
    if (this.#running) return;
    this.#running = true;
    this.#host.spawn(async (signal) => {
      for (let next = this.#next; next && !signal.aborted; next = this.#next) {
        this.#next = undefined;
        this.#host.failOnFlow(await this.#pull(next));
      }
      this.#running = false;
    });
  }

  async #pull(segment: Segment): Promise<FlowReturn> {
    const { peer } = this.#pad;
    if (!peer) return FlowReturn.NotLinked;
    if (peer.isFlushing) peer.pushFlush("stop");
    let flow = await peer.pushEvent({ type: "segment", segment });
    for (let offset = segment.start; flow === FlowReturn.Ok && !this.#ending; await this.#host.pace()) {
      const data = await this.#pad.read(offset, Math.min(this.#host.blocksize(), (segment.stop ?? Infinity) - offset));
      if (data.length === 0) break;
      flow = await peer.push(new MediaBuffer(data, { offset }));
      offset += data.length;
    }
    return flow === FlowReturn.Ok || flow === FlowReturn.Eos ? peer.pushEvent({ type: "eos" }) : flow;
  }
}
