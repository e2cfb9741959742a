export { tuneHeapForLongJob } from "./heap-tuning.js";
export { loadImage, runImage } from "./image/loader.js";
