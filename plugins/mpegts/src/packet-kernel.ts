import { packetsModule } from "./packets-module.js";
import { HAS_PAYLOAD, HEADER_BYTES, PACKET_BYTES, PAYLOAD_BYTES, SYNC_BYTE, UNIT_START } from "./transport.js";

/** The loops that run for every transport packet. They work within `memory`, on plain packets: all payload. */
export interface PacketKernel {
  readonly memory: Uint8Array;
  /**
   * Finds the plain packets that follow on from the one at `at` and start by `last`, and closes their payloads up to
   * its end. Gives the index of the first packet that it has not taken.
   */
  gather(this: void, at: number, last: number, stride: number): number;
  /** Makes `count` packets at `at` from the bytes at `from`, which lie further on than the place of each payload. */
  spread(this: void, at: number, from: number, count: number, stride: number, pid: number, counter: number): void;
}

const PAGE_BYTES = 65_536;

/** A kernel for any memory. It is several times slower than the WebAssembly one, as each copy is a call into V8. */
export function scalarKernel(memory: Uint8Array): PacketKernel {
  return {
    memory,
    gather(first, last, stride) {
      const high = memory[first + 1]! & ~UNIT_START;
      const low = memory[first + 2]!;
      let control = memory[first + 3]!;
      let at = first + stride;
      for (let to = first + PACKET_BYTES; at <= last; at += stride, to += PAYLOAD_BYTES) {
        control = HAS_PAYLOAD | ((control + 1) & 15);
        const isSame = memory[at] === SYNC_BYTE && memory[at + 1] === high && memory[at + 2] === low;
        if (!isSame || memory[at + 3] !== control) break;
        memory.copyWithin(to, at + HEADER_BYTES, at + PACKET_BYTES);
      }
      return at;
    },
    spread(first, from, count, stride, pid, counter) {
      for (let n = 0, at = first; n < count; n++, at += stride) {
        memory.copyWithin(at + HEADER_BYTES, from + n * PAYLOAD_BYTES, from + (n + 1) * PAYLOAD_BYTES);
        memory[at] = SYNC_BYTE;
        memory[at + 1] = pid >> 8;
        memory[at + 2] = pid;
        memory[at + 3] = HAS_PAYLOAD | ((counter + n) & 15);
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
