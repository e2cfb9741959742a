import { SECOND } from "@sdk/flow";
import type { Stream } from "@sdk/media";

function scaled(value: number, unit: string): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(value, 1)) / 3), 4);
  return `${Number((value / 1000 ** power).toPrecision(3))} ${["", "k", "M", "G", "T"][power]}${unit}`;
}

export const formatBytes = (bytes: number): string => scaled(bytes, "B");

export const formatBitrate = (bitsPerSecond: number): string => scaled(bitsPerSecond, "bit/s");

/** Nanoseconds as `1:05.2`, with hours if there are any. */
export function formatTime(time: number): string {
  const tenths = Math.round((Math.max(0, time) / SECOND) * 10);
  const [hours, minutes] = [Math.floor(tenths / 36_000), Math.floor(tenths / 600) % 60];
  const seconds = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  return hours > 0 ? `${hours}:${String(minutes).padStart(2, "0")}:${seconds}` : `${minutes}:${seconds}`;
}

/** What is known of a stream beside its type and codec. */
export function streamDetails(stream: Stream): string {
  const { width, height, frameRate, rotation, sampleRate, channels, language, title, encryption } = stream;
  const details = [
    width && `${width}×${height}`,
    frameRate && `${Number(frameRate.toFixed(3))} fps`,
    rotation && `turned ${rotation}°`,
    sampleRate && `${sampleRate / 1000} kHz`,
    channels && (["mono", "stereo"][channels - 1] ?? `${channels} channels`),
    language,
    title,
    encryption && `encrypted (${encryption})`,
  ];
  return details.filter(Boolean).join(" · ");
}
