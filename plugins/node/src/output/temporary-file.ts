import {
  closeSync,
  existsSync,
  fchmodSync,
  linkSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  unlinkSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { MediaError } from "@sdk/flow";
import { errnoOf } from "../io-error.js";

const unfinished = /* @__PURE__ */ new Set<string>();

function remove(path: string): void {
  try {
    unlinkSync(path);
  } catch (thrown) {
    if (errnoOf(thrown) !== "ENOENT") throw thrown;
  }
}

function removeUnfinished(): void {
  for (const path of unfinished) remove(path);
}

export const alreadyExists = (path: string): MediaError =>
  new MediaError("io", `${path} already exists; replace it with "overwrite"`);

/** Where a path leads, also when its last link points to a file that is not there yet. */
function followLinks(path: string): string {
  const real = join(realpathSync.native(dirname(path)), basename(path));
  let link: string;
  try {
    link = readlinkSync(real);
  } catch {
    return real;
  }
  return followLinks(resolve(dirname(real), link));
}

/** A new file beside its target, which takes the target's place only when it is complete. */
export class TemporaryFile {
  readonly fd: number;
  readonly #location: string;
  readonly #target: string;
  readonly #path: string;
  #open = true;

  /** `mode` is that of the file to be replaced, if there is one. */
  constructor(location: string, mode: number | undefined) {
    this.#location = location;
    this.#target = followLinks(location);
    const stem = Array.from(basename(this.#target)).slice(0, 40).join("");
    this.#path = join(dirname(this.#target), `.${stem}.${Math.random().toString(36).slice(2, 10)}.part`);
    this.fd = openSync(this.#path, "wx+", mode ?? 0o666);
    if (unfinished.size === 0) process.on("exit", removeUnfinished);
    unfinished.add(this.#path);
    try {
      if (mode !== undefined) fchmodSync(this.fd, mode);
    } catch {
      // Some file systems, such as FAT, have no modes to keep.
    }
  }

  commit(overwrite: boolean): void {
    this.#close();
    if (overwrite) renameSync(this.#path, this.#target);
    else this.#claim();
    this.discard();
  }

  /** Removes the temporary name. It may be called again. */
  discard(): void {
    try {
      this.#close();
    } finally {
      if (unfinished.delete(this.#path)) remove(this.#path);
      if (unfinished.size === 0) process.off("exit", removeUnfinished);
    }
  }

  /** Unlike a rename, a link fails if a file has appeared meanwhile. Not every file system has links. */
  #claim(): void {
    try {
      linkSync(this.#path, this.#target);
    } catch (thrown) {
      if (errnoOf(thrown) === "EEXIST" || existsSync(this.#target)) throw alreadyExists(this.#location);
      renameSync(this.#path, this.#target);
    }
  }

  #close(): void {
    if (!this.#open) return;
    this.#open = false;
    closeSync(this.fd);
  }
}
