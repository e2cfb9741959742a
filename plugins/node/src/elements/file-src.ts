import { constants, openSync } from "node:fs";
import { defineElement, MediaError, type Props } from "@sdk/flow";
import { describeDescriptor, descriptorAt } from "../descriptors.js";
import type { Input } from "../input/input.js";
import { InputSrc } from "../input/input-src.js";

/** Reads a file. A regular file can be pulled and can seek; a FIFO or a device is pushed. */
export class FileSrc extends InputSrc {
  static readonly definition = defineElement({
    name: "filesrc",
    class: "Source/File",
    description: "Reads a file, a FIFO or a device",
    rank: 256,
    protocols: { file: "location" },
    pads: { src: "ANY" },
    properties: { location: { type: "string", description: "The path to read" } },
  });
  declare readonly props: Props<typeof FileSrc>;

  protected get place(): string {
    return this.props.location ?? "";
  }

  protected open(): Promise<Input> {
    const { location } = this.props;
    if (!location) throw new MediaError("usage", `${this.name} needs a location to read`);
    const borrowed = descriptorAt(location);
    if (borrowed !== undefined) return this.openDescriptor(borrowed, false);
    // Without O_NONBLOCK, opening a FIFO would block until it has a writer.
    return this.openDescriptor(openSync(location, constants.O_RDONLY | constants.O_NONBLOCK), true);
  }
}

/** Reads an open file descriptor. One that is redirected from a file can be pulled. */
export class FdSrc extends InputSrc {
  static readonly definition = defineElement({
    name: "fdsrc",
    class: "Source/File",
    description: "Reads a file descriptor",
    rank: 256,
    protocols: { fd: "fd" },
    pads: { src: "ANY" },
    properties: { fd: { type: "integer", default: 0, min: 0, description: "The descriptor to read" } },
  });
  declare readonly props: Props<typeof FdSrc>;

  protected get place(): string {
    return describeDescriptor(this.props.fd);
  }

  protected open(): Promise<Input> {
    return this.openDescriptor(this.props.fd, false);
  }
}
