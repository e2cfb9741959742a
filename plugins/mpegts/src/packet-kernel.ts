import { packetsModule } from "./packets-module.js";
import {
  HAS_ADAPTATION,
  HAS_PAYLOAD,
  HEADER_BYTES,
  PACKET_BYTES,
  PAYLOAD_BYTES,
  SYNC_BYTE,
  UNIT_START,
} from "./transport.js";

/** The loops that run for every transport packet. They work within `memory`. */
export interface PacketKernel {
  readonly memory: Uint8Array;
  /**
   * Copies to `to` all that follows the header of the packet at `at`, and of the plain packets, all payload, that follow
   * on from it and start by `last`. Gives the index of the first packet that it has not taken.
   */
  gather(this: void, at: number, last: number, stride: number, to: number): number;
  /**
   * Makes the packets of one unit at `at`, from the bytes between `from` and `end`, where the last packet will end.
   * The first has an adaptation field of at least `field` bytes, with no flags set, and the last is padded with one.
   */
  spread(
    this: void,
    at: number,
    from: number,
    end: number,
    stride: number,
    pid: number,
    counter: number,
    field: number,
  ): void;
}

const PAGE_BYTES = 65_536;

/** A kernel for any memory. It is several times slower than the WebAssembly one, as each copy is a call into V8. */
export function scalarKernel(memory: Uint8Array): PacketKernel {
  return {
    memory,
    gather(first, last, stride, start) {
      const high = memory[first + 1]! & ~UNIT_START;
      const low = memory[first + 2]!;
      let control = memory[first + 3]!;
      for (let at = first, to = start; ; to += PAYLOAD_BYTES) {
        memory.copyWithin(to, at + HEADER_BYTES, at + PACKET_BYTES);
        at += stride;
        control = HAS_PAYLOAD | ((control + 1) & 15);
        const isSame = at <= last && memory[at] === SYNC_BYTE && memory[at + 1] === high && memory[at + 2] === low;
        if (!isSame || memory[at + 3] !== control) return at;
      }
    },
    spread(first, start, end, stride, pid, counter, firstField) {
      for (let n = 0, from = start; from < end; n++) {
        const at = first + n * stride;
        const length = Math.min(end - from, PAYLOAD_BYTES - (n === 0 ? firstField : 0));
        const field = PAYLOAD_BYTES - length;
        memory.copyWithin(at + HEADER_BYTES + field, from, (from += length));
        memory[at] = SYNC_BYTE;
        memory[at + 1] = (n === 0 ? UNIT_START : 0) | (pid >> 8);
        memory[at + 2] = pid;
        memory[at + 3] = (field > 0 ? HAS_ADAPTATION : 0) | HAS_PAYLOAD | ((counter + n) & 15);
        if (field === 0) continue;
        memory.fill(0xff, at + HEADER_BYTES, at + HEADER_BYTES + field);
        memory[at + HEADER_BYTES] = field - 1;
        if (field > 1) memory[at + HEADER_BYTES + 1] = 0;
      }
    },
  };
}

let compiled: WebAssembly.Module | undefined;

/** A kernel with `size` bytes of its own: that of wasm/packets.wat, unless WebAssembly is missing or refuses. */
export function createKernel(size: number): PacketKernel {
  try {
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(packetsModule), (character) => character.charCodeAt(0)));
    const pages = Math.ceil(size / PAGE_BYTES);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const { gather, spread } = new WebAssembly.Instance(compiled, { host: { memory } }).exports;
    return { memory: new Uint8Array(memory.buffer, 0, size), gather, spread } as PacketKernel;
  } catch {
    return scalarKernel(new Uint8Array(size));
  }
}

let shared: PacketKernel | undefined;

/** The size of the shared kernel's memory. */
export const SHARED_BYTES = 524_288;

/** A kernel that every element may copy to and from. Its memory holds nothing from one call to the next. */
export function sharedKernel(): PacketKernel {
  return (shared ??= createKernel(SHARED_BYTES));
}
