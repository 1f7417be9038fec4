export { default } from "./blur.js";
