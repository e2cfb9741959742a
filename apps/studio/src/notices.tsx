import { MediaError, type Warning } from "@sdk/flow";
import type { VNode } from "preact";

const atByte = (offset: number | undefined): string => (offset === undefined ? "" : ` (at byte ${offset})`);

/** Shows an error, if there is one. */
export function Problem({ title, error }: { title: string; error: unknown }): VNode | null {
  if (!error) return null;
  const { message, offset } = MediaError.from(error);
  // A mistake in a launch line is followed by the line, with a mark under the place.
  const [summary, ...excerpt] = message.split("\n");
  return (
    <div class="notice problem" role="alert">
      <strong>{title}:</strong> {summary}
      {atByte(offset)}
      {excerpt.length > 0 && <pre>{excerpt.join("\n")}</pre>}
    </div>
  );
}

/** Lists warnings, each once. */
export function Warnings({ warnings }: { warnings: readonly Warning[] }): VNode | null {
  const lines = new Set(warnings.map(({ element, message, offset }) => `${element}: ${message}${atByte(offset)}`));
  if (lines.size === 0) return null;
  return (
    <ul class="notice" aria-label="Warnings">
      {[...lines].map((line) => (
        <li key={line}>{line}</li>
      ))}
    </ul>
  );
}
