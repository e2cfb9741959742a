import { BaseMux, type MuxPacket, type MuxStream } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";

/** Writes frames that describe themselves, one after another. */
export abstract class FrameMux extends BaseMux {
  protected override outputCaps([stream]: readonly MuxStream[]): Caps {
    return stream!.caps;
  }

  protected override writeHeader(_streams: readonly MuxStream[]): void {
    this.warnLost("tags", "images", "language", "title", "priming");
  }

  protected writePacket(_stream: MuxStream, packet: MuxPacket): void {
    this.write(packet.data);
  }

  /** Each frame has its own configuration, so that may change. */
  protected override capsChanged(): void {}
}
