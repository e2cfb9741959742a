import { accessSync, constants, openSync, statSync } from "node:fs";
import { defineElement, MediaError, type Props } from "@sdk/flow";
import { describeDescriptor, descriptorAt, whenReady } from "../descriptors.js";
import { FileOutput } from "../output/file-output.js";
import type { Output } from "../output/output.js";
import { OutputSink } from "../output/output-sink.js";
import { alreadyExists, TemporaryFile } from "../output/temporary-file.js";

/** Writes a file under a temporary name, and renames it at EOS. A FIFO or a device is written in place. */
export class FileSink extends OutputSink {
  static readonly definition = defineElement({
    name: "filesink",
    class: "Sink/File",
    description: "Writes a file, a FIFO or a device",
    rank: 256,
    protocols: { file: "location" },
    pads: { sink: "ANY" },
    properties: {
      location: { type: "string", description: "The path to write" },
      append: { type: "boolean", default: false, description: "Add to the end of the file, in place" },
      overwrite: { type: "boolean", default: true, description: "Replace a file that exists" },
      sync: { type: "boolean", default: false, description: "Write each buffer when the clock reaches its time" },
    },
  });
  declare readonly props: Props<typeof FileSink>;
  #wrote = false;

  protected get place(): string {
    return this.props.location ?? "";
  }

  protected async open(again: boolean): Promise<Output> {
    const { location, append } = this.props;
    if (!location) throw new MediaError("usage", `${this.name} needs a location to write`);
    const borrowed = descriptorAt(location);
    if (borrowed !== undefined) return this.openDescriptor(borrowed, false);
    const stats = statSync(location, { bigint: true, throwIfNoEntry: false });
    if (append || location.endsWith("/") || (stats && !stats.isFile())) {
      const flags = constants.O_WRONLY | constants.O_NONBLOCK | constants.O_CREAT | (append ? constants.O_APPEND : 0);
      const open = (): number => openSync(location, flags);
      // A FIFO refuses a non-blocking open until it has a reader.
      return this.openDescriptor(stats?.isFIFO() ? await whenReady("ENXIO", this.signal, open) : open(), true);
    }
    // After a seek, a file that is there is this sink's own, finished earlier.
    const overwrite = this.props.overwrite || (again && stats !== undefined && this.#wrote);
    if (stats) {
      this.refuseInput(stats);
      if (!overwrite) throw alreadyExists(location);
      accessSync(location, constants.W_OK);
    }
    const file = new TemporaryFile(location, stats && Number(stats.mode) & 0o777);
    this.#wrote &&= again;
    return new FileOutput(file, this.signal, () => {
      file.commit(overwrite);
      this.#wrote = true;
    });
  }
}

/** Writes to an open file descriptor, from where it stands. */
export class FdSink extends OutputSink {
  static readonly definition = defineElement({
    name: "fdsink",
    class: "Sink/File",
    description: "Writes to a file descriptor",
    rank: 256,
    protocols: { fd: "fd" },
    pads: { sink: "ANY" },
    properties: {
      fd: { type: "integer", default: 1, min: 0, description: "The descriptor to write" },
      sync: { type: "boolean", default: false, description: "Write each buffer when the clock reaches its time" },
    },
  });
  declare readonly props: Props<typeof FdSink>;

  protected get place(): string {
    return describeDescriptor(this.props.fd);
  }

  protected open(): Promise<Output> {
    return this.openDescriptor(this.props.fd, false);
  }
}
