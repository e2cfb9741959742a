/** A package whose code is in the image. */
export interface LinkedPackage {
  readonly name: string;
  readonly version: string;
  /** The package that depends on it, which comes earlier in the list. Undefined for the command's own dependencies. */
  readonly dependent: string | undefined;
}

/** What the build puts into the image beside the command. */
export interface ImageContents {
  readonly packages: readonly LinkedPackage[];
  /** The module loaders of each plugin, by package name. */
  readonly modules: Readonly<Record<string, Record<string, () => Promise<unknown>>>>;
}
