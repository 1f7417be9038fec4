// Converts an array of over 2 GiB in place, with a prime count, and checks the memory that this takes.
import assert from "node:assert/strict";
import { allocate, offsetIn, planConvertLayout, planConvertLayoutInPlace } from "../../dist/ops.js";

const records = { count: 179_424_673, fields: ["uint32", "uint32", "uint16", "uint8"] };
const data = allocate(Int32Array, 3 * records.count);
const wordAt = (index) => Math.imul(index + 1, 0x9e3779b1);
for (let index = 0; index < data.length; index++) data[index] = wordAt(index);

function checkSamples(array, layout) {
  const view = new DataView(array.buffer, array.byteOffset);
  for (let record = records.count - 1; record >= 0; record -= 20_011) {
    const at = (field) => offsetIn(layout, records, record, field);
    assert.equal(view.getInt32(at(1), true), wordAt(3 * record + 1));
    assert.equal(view.getUint8(at(3)), (wordAt(3 * record + 2) >>> 16) & 255);
  }
}

async function convert(from, to, device) {
  const plan = await planConvertLayoutInPlace({ ...records, from, to, device });
  const before = process.memoryUsage.rss();
  plan.run(data);
  assert.ok(process.memoryUsage.rss() - before <= plan.bytes / 50, "it took more than 2%");
  assert.equal(plan.device, device);
  checkSamples(data, to);
}

await convert("aos", "soa", "c");
await convert("soa", { tile: 1024 }, "js");
const copy = allocate(Int32Array, data.length);
(await planConvertLayout({ ...records, from: { tile: 1024 }, to: "aos", device: "c" })).run(data, copy);
for (let index = 0; index < copy.length; index++)
  if (copy[index] !== wordAt(index)) assert.fail(`word ${index} differs`);
console.log(`Converted ${data.byteLength} bytes.`);
