import type { BaseSink } from "@sdk/base-elements";
import { type Pipeline, SECOND } from "@sdk/flow";
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { formatTime } from "../format.js";
import { Problem, Warnings } from "../notices.js";
import { WithPipeline } from "../pipeline/with-pipeline.js";
import { useJob } from "../use-job.js";
import { makePlayer } from "./player.js";

/** A player. It renders again with each new graph, which keeps the position and the counters live. */
export function PlayView({ file }: { file: File }): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const job = useJob<void>();
  const [player, setPlayer] = useState<Pipeline>();
  const [playing, setPlaying] = useState(false);
  const [ended, setEnded] = useState(false);
  const [volume, setVolume] = useState(1);
  /** Where the user has asked to go, until the seek lands. */
  const [target, setTarget] = useState<number>();
  const [refusal, setRefusal] = useState<unknown>();

  // A failure of the pipeline is also posted on its bus, and is shown from there.
  const setState = (pipeline: Pipeline, play: boolean): void => {
    setPlaying(play);
    pipeline.setState(play ? "playing" : "paused").catch(() => {});
  };
  const seek = (pipeline: Pipeline, start: number): void => {
    setEnded(false);
    setRefusal(undefined);
    setTarget(start);
    void pipeline
      .seek({ start })
      .catch((error) => pipeline.targetState !== "null" && setRefusal(error))
      .then(() => setTarget((latest) => (latest === start ? undefined : latest)));
  };

  useEffect(() => {
    job.run(async ({ signal, onWarning, onPipeline }) => {
      const pipeline = await makePlayer(file, canvas.current!, onWarning);
      signal.throwIfAborted();
      signal.onabort = () => void pipeline.setState("null").catch(() => {});
      onPipeline(pipeline);
      await pipeline.setState("paused");
      setPlayer(pipeline);
      for await (const message of pipeline.bus) {
        if (message.type === "error") throw message.error;
        if (message.type !== "eos") continue;
        setEnded(true);
        setState(pipeline, false);
      }
    });
  }, []);

  const ready = job.status === "running" ? player : undefined;
  const video = player?.getByName("video-sink") as BaseSink | undefined;
  const audio = player?.getByName("audio-sink");
  const duration = ready?.duration;
  const position = Math.min(target ?? ready?.position ?? 0, duration ?? Infinity);

  return (
    <WithPipeline graph={job.graph}>
      <Problem title="This file cannot be played" error={job.error} />
      <Problem title="The seek failed" error={refusal} />
      <Warnings warnings={job.warnings} />
      <section class="player" hidden={job.status === "failed"}>
        <canvas ref={canvas} class="screen" role="img" aria-label="Video" hidden={player && !video} />
        <fieldset class="controls" disabled={!ready}>
          <button
            type="button"
            class="primary"
            onClick={() => {
              if (ended) seek(ready!, 0);
              setState(ready!, !playing);
            }}
          >
            {playing ? "Pause" : "Play"}
          </button>
          <input
            type="range"
            aria-label="Position"
            aria-valuetext={formatTime(position)}
            disabled={!duration}
            max={(duration ?? 0) / SECOND}
            step="any"
            value={position / SECOND}
            onInput={({ currentTarget }) => seek(ready!, Math.round(currentTarget.valueAsNumber * SECOND))}
          />
          <span role="timer">
            {formatTime(position)}
            {duration !== undefined && ` / ${formatTime(duration)}`}
          </span>
        </fieldset>
        <div class="controls hint">
          <span>{video && `${video.stats.rendered} frames shown, ${video.stats.dropped} dropped`}</span>
          <label hidden={!audio}>
            Volume
            <input
              type="range"
              max="1"
              step="0.05"
              value={volume}
              onInput={({ currentTarget: { valueAsNumber } }) => {
                audio?.set("volume", valueAsNumber);
                setVolume(valueAsNumber);
              }}
            />
          </label>
        </div>
      </section>
    </WithPipeline>
  );
}
