/** Bits of {@link MediaBuffer.flags}. */
export const BufferFlags = {
  /** Needs earlier buffers to decode: not a key frame. */
  Delta: 1,
  /** Does not follow on from the buffer before. */
  Discont: 2,
  /** Holds silence or other neutral data. */
  Gap: 8,
  /** No other buffer depends on it. */
  Droppable: 32,
  /** Is known to be damaged. */
  Corrupted: 64,
} as const;

/** Extra facts that travel with a buffer. A plugin prefixes its own keys with its name, and copies the bytes in them. */
export interface BufferMeta {
  /** Nanoseconds to discard from the end of the decoded audio. */
  readonly trimEnd?: number;
  readonly [key: string]: unknown;
}

/** The fields of a buffer beside its data. Times are integer nanoseconds. */
export interface BufferFields {
  pts?: number | undefined;
  dts?: number | undefined;
  duration?: number | undefined;
  offset?: number | undefined;
  flags?: number | undefined;
  meta?: BufferMeta | undefined;
  writable?: boolean | undefined;
}

/** A piece of media with its times. Once pushed it is read-only, unless `writable` is set. */
export class MediaBuffer {
  // Only declared, as a class field is stored twice, and one of these is made for every packet.
  declare data: Uint8Array;
  /** When it is presented. */
  declare pts: number | undefined;
  /** When it is decoded. */
  declare dts: number | undefined;
  declare duration: number | undefined;
  /** Its place in the stream: the byte offset, or for raw audio the first sample's number. */
  declare offset: number | undefined;
  /** A combination of {@link BufferFlags}. */
  declare flags: number;
  declare meta: BufferMeta | undefined;
  /** Whether the holder is the only user of the buffer and its bytes. An element that shares it clears this. */
  declare writable: boolean;

  constructor(data: Uint8Array, fields?: BufferFields) {
    this.data = data;
    this.pts = fields?.pts;
    this.dts = fields?.dts;
    this.duration = fields?.duration;
    this.offset = fields?.offset;
    this.flags = fields?.flags ?? 0;
    this.meta = fields?.meta;
    this.writable = fields?.writable ?? false;
  }

  /** A writable buffer of `size` zero bytes. */
  static allocate(size: number): MediaBuffer {
    return new MediaBuffer(new Uint8Array(size), { writable: true });
  }

  /** The length of the data in bytes. */
  get size(): number {
    return this.data.length;
  }

  /** Whether decoding can start here. */
  get isKey(): boolean {
    return (this.flags & BufferFlags.Delta) === 0;
  }

  /** A buffer with some fields replaced. It shares the bytes, so it is read-only unless `changes` says otherwise. */
  with(changes: BufferFields & { data?: Uint8Array }): MediaBuffer {
    const copy = new MediaBuffer(changes.data ?? this.data, this);
    if ("pts" in changes) copy.pts = changes.pts;
    if ("dts" in changes) copy.dts = changes.dts;
    if ("duration" in changes) copy.duration = changes.duration;
    if ("offset" in changes) copy.offset = changes.offset;
    if ("meta" in changes) copy.meta = changes.meta;
    copy.flags = changes.flags ?? this.flags;
    copy.writable = changes.writable ?? false;
    return copy;
  }

  /** This buffer if it is writable, and otherwise a writable copy. */
  makeWritable(): MediaBuffer {
    return this.writable ? this : this.with({ data: new Uint8Array(this.data), writable: true });
  }
}
