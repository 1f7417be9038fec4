// The wall time of exhaustive tuning beside Kernel Tuner's, and how good each one's winner really is.
// Usage: node bench/tuning-time.js [runs] [matmul|stencil]
import { inProject, kernelsmith, median, peer, printTable } from "./harness.js";

const runs = Number(process.argv[2] ?? 5);
const rows = [];
for (const name of process.argv[3] ? [process.argv[3]] : ["matmul", "stencil"]) {
  const [ours, theirs] = [[], []];
  for (let run = 0; run < runs; run++) {
    ours.push(await kernelsmith("tune", inProject(`examples/${name}/${name}.ts`), "--strategy", "exhaustive"));
    theirs.push(await peer("tune.py", name));
    const [a, b] = [ours.at(-1), theirs.at(-1)];
    const working = a.output.results.filter(({ status }) => status === "ok").length;
    if (working !== b.output.count)
      throw new Error(`${name}: ${working} configurations worked for us, ${b.output.count} for the peer`);
    console.error(`${name}: ${a.seconds.toFixed(2)} s against ${b.seconds.toFixed(2)} s`);
  }
  const winners = [...ours.map(({ output }) => output.best.configuration), ...theirs.map(({ output }) => output.best)];
  const { output: excess } = await peer("remeasure.py", name, JSON.stringify(winners));
  const behind = (shares) => `${(100 * median(shares)).toFixed(1)}% (${(100 * Math.max(...shares)).toFixed(1)}%)`;
  const ratios = ours.map(({ seconds }, run) => seconds / theirs[run].seconds);
  rows.push({
    Problem: `${name}, ${ours[0].output.results.length} configurations`,
    kernelsmith: `${median(ours.map(({ seconds }) => seconds)).toFixed(1)} s`,
    "Kernel Tuner": `${median(theirs.map(({ seconds }) => seconds)).toFixed(1)} s`,
    "Ratio (range)": `${median(ratios).toFixed(2)} (${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`,
    "Our winner behind the best (worst)": behind(excess.slice(0, runs)),
    "Its winner": behind(excess.slice(runs)),
  });
}
printTable(rows);
