import { codecName, decoderConfig } from "@sdk/codecs";
import {
  abortable,
  type DownstreamEvent,
  Element,
  type ElementOptions,
  FlowReturn,
  type MediaBuffer,
  MediaError,
  type PropertyValues,
  type SinkPad,
  type SrcPad,
} from "@sdk/flow";
import { type Decoded, DecodedOutput } from "./decoded-output.js";

/** What VideoDecoder and AudioDecoder have in common. */
interface Codec<Config, Chunk> extends EventTarget {
  readonly state: CodecState;
  readonly decodeQueueSize: number;
  configure(config: Config): void;
  decode(chunk: Chunk): void;
  flush(): Promise<void>;
  close(): void;
}

/** VideoDecoder or AudioDecoder. */
export interface CodecClass<Config, Chunk, Output> {
  new (init: { output(output: Output): void; error(error: DOMException): void }): Codec<Config, Chunk>;
  isConfigSupported(config: Config): Promise<{ supported?: boolean }>;
}

const decoderProperties = {
  optional: { type: "boolean", default: false, description: "Only warn if not one packet can be decoded" },
} as const;

/** A codec does not say whether more output is coming. After this long without any, the wait may count as a stall. */
const PATIENCE_MS = 10_000;

/**
 * Drives a WebCodecs decoder. Packets go in from upstream's task, and output is pushed from a task of its own.
 *
 * The codec is opened by the first key frame, and closed by a flush, by new caps or by a packet that it cannot decode.
 * So after any of those, decoding resumes at the next key frame.
 */
export abstract class BaseDecoder<Config, Chunk, Output> extends Element {
  static readonly baseProperties = decoderProperties;
  declare readonly props: PropertyValues<typeof decoderProperties>;
  readonly sinkPad = this.getPad("sink") as SinkPad;
  readonly srcPad = this.getPad("src") as SrcPad;
  /** The most packets that wait for the codec and outputs that wait for downstream, together. */
  protected abstract readonly maxInFlight: number;

  #output = new DecodedOutput(this.srcPad);
  #codec: Codec<Config, Chunk> | undefined;
  #config: Config | undefined;
  #hasDecoded = false;
  /** Set from a failure until the next output, so that a run of bad packets is one warning. */
  #fault: Error | undefined;

  constructor(options?: ElementOptions) {
    super(options);
    const { handlers } = this.sinkPad;
    handlers.chain = (buffer) => this.#chain(buffer);
    handlers.event = (event) => this.#event(event);
    handlers.flush = (phase) => {
      this.#close();
      this.#output.flush(phase);
    };
  }

  /** Undefined where there is no WebCodecs. */
  protected abstract get codecClass(): CodecClass<Config, Chunk, Output> | undefined;

  /** Makes a packet into a chunk, or returns undefined to skip it. */
  protected abstract toChunk(buffer: MediaBuffer): Chunk | undefined;

  /** Takes an output over: it closes it, or has `release` close it. */
  protected abstract fromOutput(output: Output): Decoded;

  /** Called when the codec is closed, to forget the packets so far. */
  protected abstract forget(): void;

  /** Whether the codec must finish its work and start anew before this packet. */
  protected breaksAt(_buffer: MediaBuffer): boolean {
    return false;
  }

  protected override start(): void {
    this.#output = new DecodedOutput(this.srcPad);
    this.#config = this.#fault = undefined;
    this.#hasDecoded = false;
  }

  protected override activate(): void {
    const output = this.#output;
    this.signal.addEventListener("abort", () => {
      this.#close();
      output.flush("start");
    });
    this.spawn(async (signal) => {
      while (!signal.aborted) {
        if (!output.isReady) await this.#idle(output.changed.wait());
        else {
          const flow = await output.pushNext();
          if (flow <= FlowReturn.NotNegotiated) this.failOnFlow(flow);
        }
      }
    });
  }

  async #idle(change: Promise<void>): Promise<void> {
    const patience = AbortSignal.timeout(PATIENCE_MS);
    await abortable(change, patience);
    if (patience.aborted) await this.park(change, { reason: () => `${this.sinkPad.path} waits for packets` });
  }

  async #chain(buffer: MediaBuffer): Promise<FlowReturn> {
    const { signal } = this.sinkPad;
    const output = this.#output;
    if (this.breaksAt(buffer)) await this.#drain();
    while (!signal.aborted && output.length + (this.#codec?.decodeQueueSize ?? 0) >= this.maxInFlight) {
      const change = output.changed.wait();
      await (this.#codec?.decodeQueueSize ? change : this.park(change, { reason: () => `${this.name} is full` }));
    }
    if (!this.#codec && buffer.isKey) await this.#open(signal);
    if (signal.aborted) return FlowReturn.Flushing;
    if (!this.#codec && !this.#hasDecoded) this.#fault ??= new Error("there is no key frame");
    const chunk = this.#codec && buffer.size > 0 ? this.toChunk(buffer) : undefined;
    try {
      if (chunk) this.#codec!.decode(chunk);
    } catch (thrown) {
      this.#recover(thrown as Error);
    }
    return output.flow;
  }

  async #event(event: DownstreamEvent): Promise<FlowReturn> {
    const { signal } = this.sinkPad;
    const reconfigured =
      event.type === "caps" && JSON.stringify(decoderConfig(event.caps)) !== JSON.stringify(this.#config);
    if (reconfigured) this.#config = undefined;
    if (reconfigured || event.type === "segment" || event.type === "eos") await this.#drain();
    if (signal.aborted) return FlowReturn.Flushing;
    if (event.type === "eos" && this.#fault && !this.#hasDecoded && !this.props.optional) {
      throw new MediaError("malformed", `no packet could be decoded: ${this.#fault.message}`, { cause: this.#fault });
    }
    if (event.type !== "caps") this.#output.add(event);
    return FlowReturn.Ok;
  }

  async #open(signal: AbortSignal): Promise<void> {
    const config = this.#config ?? (await this.#supportedConfig());
    if (signal.aborted) return;
    const codec = new this.codecClass!({
      output: (output) => {
        try {
          this.#output.add(this.fromOutput(output));
          this.#hasDecoded = true;
          this.#fault = undefined;
        } catch (thrown) {
          this.fail(thrown);
        }
      },
      error: (error) => {
        if (this.#codec === codec) this.#recover(error);
      },
    });
    codec.addEventListener("dequeue", () => this.#output.changed.notify());
    this.#codec = codec;
    this.#config = config;
    codec.configure(config);
  }

  async #supportedConfig(): Promise<Config> {
    const { codecClass } = this;
    const { caps, stream } = this.sinkPad;
    if (!codecClass)
      throw new MediaError("unsupported", "decoding needs WebCodecs: a recent browser and a secure page");
    if (!caps)
      throw new MediaError("not-negotiated", `${this.name} was given packets with no caps: put a parser first`);
    if (stream?.encryption) throw new MediaError("unsupported", `the stream is encrypted (${stream.encryption})`);
    const config = decoderConfig(caps) as Config | undefined;
    const answer = config && (await codecClass.isConfigSupported(config).catch(() => undefined));
    if (config && answer?.supported) return config;
    throw new MediaError("unsupported", `this browser cannot decode ${codecName(caps) ?? caps.name}`);
  }

  /** Gets the output that the codec still holds, and closes it. */
  async #drain(): Promise<void> {
    const codec = this.#codec;
    // It rejects after a flush, which is no fault, or after an error, which the codec's callback reports.
    await codec?.flush().catch(() => {});
    if (codec?.state === "configured") this.#close();
  }

  #recover(fault: Error): void {
    if (!this.#fault) this.warn(`skipping to a key frame that the browser can decode: ${fault.message}`);
    this.#fault = fault;
    this.#close();
  }

  #close(): void {
    if (this.#codec?.state === "configured") this.#codec.close();
    this.#codec = undefined;
    this.forget();
    this.#output.changed.notify();
  }
}
