import { BaseSink } from "@sdk/base-elements";
import { defineElement, type MediaBuffer, MediaError, type Props } from "@sdk/flow";
import { FRAME_CAPS, FRAME_KEY } from "../frame.js";

/** Draws each frame when it is due. The canvas takes the picture's size, after its pixel aspect and rotation. */
export class CanvasSink extends BaseSink {
  static readonly definition = defineElement({
    name: "canvassink",
    class: "Sink/Video",
    description: "Draws video on a canvas",
    rank: 256,
    pads: { sink: FRAME_CAPS },
    properties: {
      canvas: { type: "object", description: "An HTMLCanvasElement or an OffscreenCanvas" },
      qos: { type: "boolean", default: true, description: "Tell upstream how well it keeps up with the clock" },
      maxLateness: {
        type: "integer",
        default: 20_000_000,
        min: -1,
        description: "Nanoseconds past its end at which a frame is dropped, or -1 for never",
      },
      enableLastSample: { type: "boolean", default: false, description: "Keep the last buffer, whose frame is closed" },
    },
  });
  declare readonly props: Props<typeof CanvasSink>;
  #context: CanvasRenderingContext2D | null | undefined;

  protected override start(): void {
    this.#context = (this.props.canvas as HTMLCanvasElement | undefined)?.getContext?.("2d");
    if (!this.#context) throw new MediaError("usage", `${this.name} needs a canvas that can give a 2D context`);
  }

  protected override preroll(buffer: MediaBuffer): void {
    this.render(buffer);
  }

  protected override render({ meta }: MediaBuffer): void {
    const frame = meta?.[FRAME_KEY] as VideoFrame | undefined;
    if (!frame?.codedWidth) {
      throw new MediaError("usage", `${this.name} got a closed frame: put the queue before the decoder, not after it`);
    }
    const context = this.#context!;
    const { canvas } = context;
    const { rotation = 0, flipped } = this.sinkPad.stream ?? {};
    const { displayWidth: width, displayHeight: height } = frame;
    const [across, down] = Math.abs(rotation) % 180 === 90 ? [height, width] : [width, height];
    // Setting a size clears the canvas, even when it is the same size.
    if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
    context.setTransform(1, 0, 0, 1, across / 2, down / 2);
    context.rotate((rotation * Math.PI) / 180);
    if (flipped) context.scale(-1, 1);
    context.drawImage(frame, -width / 2, -height / 2, width, height);
    context.resetTransform();
  }
}
