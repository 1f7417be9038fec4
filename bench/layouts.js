// Layout conversions at effort "estimate", as shares of a threaded copy of the same bytes. Every count is a prime.
import assert from "node:assert/strict";
import { allocate, offsetIn, planConvertLayout, planConvertLayoutInPlace, structureOf } from "../dist/ops.js";
import { sharesOfCopy } from "./copy-limit.js";
import { median, peer, printTable } from "./harness.js";

const BYTES = 2 ** 27;
const floats = (length) => [`${length} floats`, Array(length).fill("float32")];
const MIXED = ["mixed, 40 bytes", ["float64", "float64", "float64", "float32", "int32", "uint16", "uint8"]];
const CASES = [
  [floats(19), "aos", { tile: 16 }],
  [floats(19), "aos", { tile: 32 }, { jax: true }],
  [floats(20), "aos", { tile: 64 }],
  [floats(3), "aos", { tile: 32 }],
  [floats(5), "aos", { tile: 16 }],
  [floats(64), "aos", { tile: 32 }],
  [MIXED, "aos", { tile: 16 }],
  [MIXED, "aos", { tile: 64 }],
  [floats(19), { tile: 32 }, "aos", { jax: true }],
  [floats(19), { tile: 16 }, { tile: 64 }],
  [floats(19), "aos", "soa", { jax: true }],
  [floats(19), "soa", "aos", { jax: true }],
  [floats(19), "soa", { tile: 32 }],
  [floats(19), { tile: 256 }, "soa"],
  [MIXED, "aos", "soa"],
].map(([[name, fields], from, to, peers]) => {
  const structure = structureOf({ fields });
  return { name, structure, peers, options: { count: primeUpTo(BYTES / structure.bytes), fields, from, to } };
});

const pattern = new Int32Array(BYTES / 4);
for (let index = 0; index < pattern.length; index++) pattern[index] = Math.imul(index + 1, 0x9e3779b1);
const aligned = [0, 1].map(() => allocate(Int32Array, pattern.length).fill(1));
const plain = [0, 1].map(() => pattern.slice());

function primeUpTo(limit) {
  const hasFactor = (number) => Array.from({ length: Math.sqrt(number) }).some((_, at) => number % (at + 2) === 0);
  let number = Math.floor(limit);
  while (hasFactor(number)) number--;
  return number;
}

function check({ options, structure }, result) {
  const fieldOf = (array, layout, record, field) =>
    Buffer.from(
      array.buffer,
      array.byteOffset + offsetIn(layout, options, record, field),
      structure.fields[field].size,
    );
  for (let record = options.count - 1; record >= 0; record -= 4999) {
    const field = record % options.fields.length;
    assert.deepEqual(fieldOf(result, options.to, record, field), fieldOf(pattern, options.from, record, field));
  }
}

/** Both plans, once they have given the right result. */
async function plansOf(each, device) {
  const options = { ...each.options, device };
  const [inPlace, outOfPlace] = await Promise.all([planConvertLayoutInPlace(options), planConvertLayout(options)]);
  assert.ok(inPlace.device.startsWith(device) && outOfPlace.device.startsWith(device));
  await outOfPlace.run(pattern, plain[1]);
  check(each, plain[1]);
  aligned[0].set(pattern);
  await inPlace.run(aligned[0]);
  check(each, aligned[0]);
  return [inPlace, outOfPlace];
}

const nameOf = (layout) => ({ aos: "AoS", soa: "SoA" })[layout] ?? `ASTA ${layout.tile}`;
const labelOf = ({ name, options }) => ({
  Structure: name,
  Conversion: `${nameOf(options.from)} to ${nameOf(options.to)}`,
});
const onOpenCl = [CASES[1], CASES[10]];
const { output: peers } = await peer(
  "layouts.py",
  JSON.stringify({
    bytes: BYTES,
    cases: CASES.map(({ structure, options: { count, from, to }, peers }) => ({
      ...structure,
      ...peers,
      count,
      layouts: [from, to],
    })),
    opencl: [onOpenCl[1].options.count, 19],
  }),
);

const rows = [];
const copyTimes = [];
for (const [index, each] of CASES.entries()) {
  const [inPlace, outOfPlace] = await plansOf(each, "c");
  const actions = [inPlace, outOfPlace].flatMap((plan) => [aligned, plain].map((arrays) => () => plan.run(...arrays)));
  const { copyMs, shares } = await sharesOfCopy(inPlace.bytes, actions, 7);
  const [own, ownPlain, apart, apartPlain] = shares.map((share) => share.toFixed(2));
  const shareOf = (ms) => (ms ? (copyMs / ms).toFixed(2) : "");
  copyTimes.push(copyMs);
  rows.push({
    ...labelOf(each),
    ...{ "In place": own, "In place, plain": ownPlain, "Out of place": apart, "Out of place, plain": apartPlain },
    ...{ NumPy: shareOf(peers.cases[index].numpy), JAX: shareOf(peers.cases[index].jax) },
  });
}
printTable(rows);

const copyMs = median(copyTimes);
const shareOf = (ms) => (copyMs / ms).toFixed(3);
const gpuRows = [];
for (const each of onOpenCl) {
  const [inPlace, outOfPlace] = await plansOf(each, "opencl");
  // The first launch, in which PoCL generates code, is behind us.
  for (const plan of [inPlace, outOfPlace]) await plan.run(...aligned);
  const { naive, clblast } = each.options.to === "soa" ? peers.opencl : {};
  gpuRows.push({
    Device: "opencl (PoCL on a CPU)",
    ...labelOf(each),
    ...{ "In place": shareOf(inPlace.lastMs), "Out of place": shareOf(outOfPlace.lastMs) },
    ...{ "Naive kernel": naive ? shareOf(naive) : "", CLBlast: clblast ? shareOf(clblast) : "" },
  });
}
printTable(gpuRows);
console.log(`A copy of ${BYTES / 2 ** 20} MiB took ${copyMs.toFixed(1)} ms.`);
