export const sinkProperties = {
  sync: { type: "boolean", default: true, description: "Render each buffer when the clock reaches its time" },
  async: { type: "boolean", default: true, description: "Make the pipeline wait in paused for the first buffer" },
  tsOffset: { type: "integer", default: 0, description: "Nanoseconds to render later, or if negative sooner" },
  renderDelay: { type: "integer", default: 0, min: 0, description: "Nanoseconds that rendering itself takes" },
  maxLateness: {
    type: "integer",
    default: -1,
    min: -1,
    description: "Nanoseconds past its end at which a buffer is dropped, or -1 for never",
  },
  processingDeadline: {
    type: "integer",
    default: 20_000_000,
    min: 0,
    description: "Nanoseconds that a live pipeline is given to process a buffer",
  },
  throttleTime: { type: "integer", default: 0, min: 0, description: "Least nanoseconds between rendered buffers" },
  maxBitrate: { type: "integer", default: 0, min: 0, description: "Most bits to render each second, or 0 for any" },
  qos: { type: "boolean", default: false, description: "Tell upstream how well it keeps up with the clock" },
  enableLastSample: { type: "boolean", default: true, description: "Keep the last buffer as lastSample" },
  blocksize: { type: "integer", default: 4096, min: 1, description: "Bytes in each buffer in pull mode" },
} as const;
