import { MediaError, SECOND, type TagImage, type Tags, type Warning } from "@sdk/flow";
import type { ProbedStream, ProbeResult } from "@sdk/media";
import { reportFailure, reportWarning } from "../failure.js";
import { formatTime, listOf, table } from "../format.js";
import { placeOf } from "../place.js";
import { withProgressBar } from "../progress-bar.js";
import type { Session } from "../session.js";
import { print, printAll } from "../terminal.js";
import { watchPipeline } from "../watch-pipeline.js";

const MAX_TAG_LENGTH = 200;

const seconds = (time: number | undefined): number | undefined => (time === undefined ? undefined : time / SECOND);

function imageJson({ mime, kind, description, data }: TagImage): object {
  return { mime, kind, description, size: data.length };
}

function toJson(file: string, { container, mime, caps, duration, tags, streams, warnings }: ProbeResult): object {
  return {
    file,
    container,
    mime,
    caps: caps.toString(),
    duration: seconds(duration) ?? null,
    tags: Object.fromEntries(
      Object.entries(tags).map(([name, value]) => [name, typeof value === "object" ? value.map(imageJson) : value]),
    ),
    streams: streams.map((stream) => ({ ...stream, caps: stream.caps.toString(), duration: seconds(stream.duration) })),
    warnings,
  };
}

function streamRow(stream: ProbedStream): string[] {
  const { width, height, frameRate, sampleRate, channels, rotation, title, encryption, packets, bytes } = stream;
  const details = listOf(
    width !== undefined && height !== undefined && `${width}x${height}`,
    frameRate !== undefined && `${Number(frameRate.toFixed(3))} fps`,
    rotation !== undefined && `turned ${rotation} degrees`,
    sampleRate !== undefined && `${sampleRate} Hz`,
    channels !== undefined && `${channels} channel${channels === 1 ? "" : "s"}`,
    stream.language,
    title && `"${title}"`,
    encryption && `encrypted (${encryption})`,
    packets !== undefined && `${packets} packets, ${bytes} bytes`,
  );
  const { codec, codecString = codec } = stream;
  return [`stream ${stream.index}`, stream.type, codecString === codec ? codec : `${codec} (${codecString})`, details];
}

function tagRows(tags: Tags): string[][] {
  return Object.entries(tags).flatMap(([name, value = []]) => {
    if (typeof value === "object") {
      return value.map(({ mime, kind, description, data }) => [
        name,
        listOf(kind, mime, `${data.length} bytes`, description),
      ]);
    }
    const text = String(value);
    return [[name, text.length > MAX_TAG_LENGTH ? `${text.slice(0, MAX_TAG_LENGTH)}...` : text]];
  });
}

function toText(file: string, { container, mime, duration, tags, streams }: ProbeResult): string[] {
  const format = container === mime ? mime : `${container} (${mime})`;
  const heading = `${file}: ${listOf(format, duration !== undefined && formatTime(duration))}`;
  return [heading, ...table(streams.map(streamRow), "  "), ...table(tagRows(tags), "  ")];
}

/** `media-sdk probe`. */
export async function probe(
  session: Session,
  flags: { json?: boolean; count?: boolean },
  files: string[],
): Promise<void> {
  const media = await import("@sdk/media");
  const { json, count } = flags;
  for (const file of files) {
    const onWarning = json ? undefined : (warning: Warning): void => reportWarning(warning, file);
    const result = await withProgressBar(!count, (show) =>
      media.probe(placeOf(file, 0), {
        ...session,
        count,
        onWarning,
        onPipeline: show && ((pipeline) => watchPipeline(pipeline, show)),
      }),
    ).catch((thrown: unknown) => reportFailure(thrown, file));
    if (!MediaError.is(result)) printAll(json ? [JSON.stringify(toJson(file, result))] : toText(file, result));
    else if (json) {
      const { code, message, offset } = result;
      print(JSON.stringify({ file, error: { code, message, offset } }));
    }
  }
}
