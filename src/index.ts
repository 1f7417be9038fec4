export { InputError } from "./errors/input-error.js";
export { defineProblem } from "./problem/problem.js";
export { seededRandom } from "./space/random.js";
export { Space } from "./space/space.js";
