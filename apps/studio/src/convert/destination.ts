declare global {
  /** Only some browsers have it. */
  var showSaveFilePicker: ((options: { suggestedName: string }) => Promise<FileSystemFileHandle>) | undefined;
}

/** Where a conversion is written. Unless the user chose the place, the result has still to be downloaded. */
export interface Destination {
  readonly handle: FileSystemFileHandle | undefined;
  readonly chosen: boolean;
}

/** Releases the lock on this page's last scratch file. */
let releaseLast: (() => void) | undefined;

/** A file in the browser's private storage. A page locks the one that it offers; those with no lock are removed. */
async function scratchFile(): Promise<FileSystemFileHandle> {
  const folder = await (await navigator.storage.getDirectory()).getDirectoryHandle("studio", { create: true });
  const name = crypto.randomUUID();
  releaseLast?.();
  await new Promise<void>((locked, reject) => {
    const hold = (): Promise<void> =>
      new Promise((release) => {
        releaseLast = release;
        locked();
      });
    navigator.locks.request(name, hold).catch(reject);
  });
  for await (const old of folder.keys()) {
    await navigator.locks.request(
      old,
      { ifAvailable: true },
      (lock) => lock && folder.removeEntry(old).catch(() => {}),
    );
  }
  return folder.getFileHandle(name, { create: true });
}

/** Asks where to save. Without a save dialog it uses private storage, and failing that memory. */
export async function chooseDestination(suggestedName: string): Promise<Destination> {
  if (globalThis.showSaveFilePicker)
    return { handle: await globalThis.showSaveFilePicker({ suggestedName }), chosen: true };
  const writable = globalThis.FileSystemFileHandle && "createWritable" in FileSystemFileHandle.prototype;
  return { handle: writable ? await scratchFile().catch(() => undefined) : undefined, chosen: false };
}
