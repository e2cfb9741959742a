/** The caps of decoded video. A buffer has no bytes, and carries a VideoFrame in its metadata. */
export const FRAME_CAPS = "video/x-webcodecs-frame";

/** The metadata key of the VideoFrame. It is lent: its decoder closes it when the push returns. */
export const FRAME_KEY = "webcodecs.frame";
