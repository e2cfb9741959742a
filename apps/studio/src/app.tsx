import { type ProbeResult, probe } from "@sdk/media";
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import sampleUrl from "../../../samples/sample.mp4?url";
import { ConvertView } from "./convert/convert-view.js";
import { formatBytes } from "./format.js";
import { InspectView } from "./inspect/inspect-view.js";
import { LaunchView } from "./launch-view.js";
import { Problem } from "./notices.js";
import { PlayView } from "./play/play-view.js";
import { PluginsView } from "./plugins-view.js";
import { registry } from "./registry.js";
import { Tabs } from "./tabs.js";

/** A file, and what probing it gave once that is known. Views start afresh when `key` changes. */
interface Opened {
  readonly key: number;
  readonly file: File;
  readonly info?: ProbeResult;
}

/** The page: it takes a file, probes it, and hands it to the views. */
export function App(): VNode {
  const [opened, setOpened] = useState<Opened>();
  const [error, setError] = useState<unknown>();
  const chooser = useRef<HTMLInputElement>(null);
  const { key, file, info } = opened ?? {};

  const open = (next: File | undefined): void => {
    if (!next) return;
    setError(undefined);
    setOpened((last) => ({ key: (last?.key ?? 0) + 1, file: next }));
  };
  const openSample = async (): Promise<void> => open(new File([await (await fetch(sampleUrl)).blob()], "sample.mp4"));

  useEffect(() => {
    if (!opened) return;
    const controller = new AbortController();
    const { signal } = controller;
    probe(opened.file, { registry, signal }).then(
      (found) => signal.aborted || setOpened({ ...opened, info: found }),
      (thrown) => signal.aborted || setError(thrown),
    );
    return () => controller.abort();
  }, [key]);

  const drop = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    if (event.type === "drop") open(event.dataTransfer.files[0]);
  };
  const empty = (
    <div class="empty">
      <h2>{file && !error ? "Reading…" : "Drop a media file here"}</h2>
      <p>See inside it, play it and convert it. It never leaves this machine.</p>
    </div>
  );

  return (
    <div class="page" onDragOver={drop} onDrop={drop}>
      <header>
        <h1>
          media-sdk <span>studio</span>
        </h1>
        <p class="file" aria-live="polite">
          {file && (
            <>
              <bdi>{file.name}</bdi> <small>{formatBytes(file.size)}</small>
            </>
          )}
        </p>
        <button type="button" class="primary" onClick={() => chooser.current?.click()}>
          Choose a file
        </button>
        <button type="button" onClick={() => void openSample().catch(setError)}>
          Try the sample
        </button>
        <input
          ref={chooser}
          type="file"
          hidden
          onChange={({ currentTarget }) => {
            open(currentTarget.files?.[0]);
            currentTarget.value = "";
          }}
        />
      </header>
      <main>
        <Problem title="This file cannot be opened" error={error} />
        <Tabs
          contentKey={key}
          panels={{
            Inspect: file && info ? <InspectView file={file} info={info} /> : empty,
            Play: file && info ? <PlayView file={file} /> : empty,
            Convert: file && info ? <ConvertView file={file} info={info} /> : empty,
            Launch: <LaunchView file={file} />,
            Plugins: <PluginsView />,
          }}
        />
      </main>
    </div>
  );
}
