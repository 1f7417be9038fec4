// Reads one T1 file, builds its space, and draws from it. spaces.js runs this.
import "../dist/formats/t1/problem.js";
import { loadSpace, seededRandom } from "../dist/index.js";

const started = performance.now();
const space = await loadSpace(process.argv[2]);
const ms = performance.now() - started;

const order = space.shuffled(seededRandom(1));
const drawn = new Set(Array.from({ length: 1000 }, () => JSON.stringify(space.configuration(order.next().value)))).size;
console.log(JSON.stringify({ size: space.size, ms, drawn, megabytes: (process.resourceUsage().maxRSS * 1024) / 1e6 }));
