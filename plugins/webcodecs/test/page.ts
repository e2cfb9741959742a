// The page of the browser tests: it builds pipelines, and counts the frames that codecs make and that are closed.
import { parseLaunch } from "@sdk/media";
import core from "@sdk/plugin-core";
import matroska from "@sdk/plugin-matroska";
import mp4 from "@sdk/plugin-mp4";
import typefinders from "@sdk/plugin-typefinders";
import web from "@sdk/plugin-web";
import webcodecs from "@sdk/plugin-webcodecs";
import { Registry } from "@sdk/registry";

const registry = new Registry([core, matroska, mp4, typefinders, web, webcodecs]);
const frames = { made: 0, closed: 0, closedTwice: 0, mostOpen: 0 };

for (const name of ["VideoDecoder", "AudioDecoder"] as const) {
  const track = (frame: VideoFrame) => {
    const close = frame.close.bind(frame);
    frames.mostOpen = Math.max(frames.mostOpen, ++frames.made - frames.closed);
    frame.close = () => {
      frames.closed++;
      frame.close = () => frames.closedTwice++;
      close();
    };
    return frame;
  };
  const construct = (Decoder: typeof VideoDecoder, [init]: VideoDecoderInit[]) =>
    new Decoder({ ...init!, output: (frame) => init!.output(track(frame)) });
  Object.assign(window, { [name]: new Proxy(window[name] as typeof VideoDecoder, { construct }) });
}

/** Each piece of sound that was started, with the page's time in milliseconds at which it is heard. */
const sounds: { heard: number; at: number; audio: AudioBuffer; stopped: boolean }[] = [];
window.AudioBufferSourceNode = class extends AudioBufferSourceNode {
  #sound: (typeof sounds)[number] | undefined;
  override start(at: number, offset: number) {
    const { contextTime, performanceTime } = (this.context as AudioContext).getOutputTimestamp();
    this.#sound = {
      heard: performanceTime! + (at - offset - contextTime!) * 1000,
      at: at - offset,
      audio: this.buffer!,
      stopped: false,
    };
    sounds.push(this.#sound);
    super.start(at, offset);
  }
  override stop() {
    this.#sound!.stopped = true;
    super.stop();
  }
};

/** Each frame that was drawn: its time and the page's, in milliseconds. */
const drawn: { time: number; seen: number }[] = [];
const canvas = document.createElement("canvas");
const context = canvas.getContext("2d")!;
const drawImage = context.drawImage.bind(context) as (...args: unknown[]) => void;
context.drawImage = (frame: CanvasImageSource, ...place: number[]) => {
  drawn.push({ time: (frame as VideoFrame).timestamp / 1000, seen: performance.now() });
  drawImage(frame, ...place);
};

async function launch(line: string) {
  const pipeline = await parseLaunch(`blobsrc name=src ! parsebin name=file ${line}`, { registry });
  pipeline.getByName("src")!.set("blob", await (await fetch("/file")).blob());
  pipeline.getByName("canvassink0")?.set("canvas", canvas);
  return pipeline;
}

async function until(condition: () => boolean) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 5));
}

export const kit = { launch, until, frames, sounds, drawn, context };
Object.assign(window, { kit });
