export { openImage, runImage } from "./image/loader.js";
