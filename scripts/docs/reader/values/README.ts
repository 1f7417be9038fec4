import * as given from "./image.js";

export const { width, height, image, blurOnHost } = given;
