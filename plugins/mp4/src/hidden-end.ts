/**
 * The key in a video buffer's `meta` for the nanoseconds at its end that an edit list hides. Only MP4 has a place for
 * this, so it passes from the reader to the writers under the plugin's own name.
 */
export const HIDDEN_END = "mp4HiddenEnd";
