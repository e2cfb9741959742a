import { attempt } from "../error.js";
import type { NalCodec, SetKind, SetLists } from "./nal-codec.js";
import type { VideoInfo } from "./video-info.js";

interface Stored {
  readonly kind: SetKind;
  readonly id: number;
  readonly unit: Uint8Array;
  readonly info: VideoInfo;
}

/** Sets are repeated before key frames, so a larger one is passed on but not remembered. */
const MAX_SET_BYTES = 8192;

const isSame = (a: Uint8Array, b: Uint8Array): boolean => a.length === b.length && a.every((byte, i) => byte === b[i]);

/** The parameter sets that are in force. */
export class ParameterSets {
  /** What the latest sequence parameter set says. It is the same object for as long as that set is repeated. */
  info: VideoInfo | undefined;
  readonly #codec: NalCodec;
  #stored: Stored[] = [];

  constructor(codec: NalCodec) {
    this.#codec = codec;
  }

  /** Whether there is enough to decode a picture with. Decoders do without a video parameter set. */
  get isComplete(): boolean {
    return this.info !== undefined && this.#stored.some(({ kind }) => kind === "pps");
  }

  get lists(): SetLists {
    const of = (wanted: SetKind): Uint8Array[] =>
      this.#stored.filter(({ kind }) => kind === wanted).map(({ unit }) => unit);
    return { vps: of("vps"), sps: of("sps"), pps: of("pps") };
  }

  /** Remembers a copy of a set, and tells whether it was in force already. */
  add(kind: SetKind, unit: Uint8Array): boolean {
    const known = this.#stored.find((stored) => isSame(stored.unit, unit));
    const info = known?.info ?? this.#store(kind, unit);
    if (kind === "sps" && info) this.info = info;
    return known !== undefined;
  }

  #store(kind: SetKind, unit: Uint8Array): VideoInfo | undefined {
    const info = unit.length > MAX_SET_BYTES ? undefined : attempt(() => this.#codec.parseSet(kind, unit));
    if (!info) return undefined;
    this.#stored = this.#stored.filter((stored) => stored.kind !== kind || stored.id !== info.id);
    this.#stored.push({ kind, id: info.id, unit: new Uint8Array(unit), info });
    return info;
  }
}
