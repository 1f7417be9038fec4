// Node before version 24 has no Float16Array of its own.
export { Float16Array } from "@petamoriken/float16";
