import { digestOf } from "../../files/digest.js";
import { cached } from "../build-cache.js";
import type { Folders, Program } from "../device.js";
import { hostHeaders } from "../dialect/headers.js";
import { gpuText } from "../dialect/text.js";
import { withHeadersRecoded } from "../recoded-headers.js";
import { type Compiler, targetFor } from "./compiler.js";
import { type Report, reportOf } from "./reports.js";

/** A kernel as the driver loads it. */
export interface Binary extends Report {
  /** A cubin, or PTX that ends in a zero. */
  readonly image: Uint8Array;
}

/** Compiles for a compute capability times ten, or finds that done. It needs no driver and no GPU. */
export async function buildBinary(
  compiler: Compiler,
  program: Program,
  capability: number,
  folders: Folders,
): Promise<Binary> {
  const { entry, options, folder } = program;
  const key = digestOf([compiler.name, capability, gpuText(program), entry, options, folder, hostHeaders()]);
  // The file is a line of JSON, and then the image.
  const { bytes } = await cached(folders, `${key}.cuda`, async () => {
    const recoded = await withHeadersRecoded(program, folders, false);
    const output = await compiler.compile(recoded, targetFor(compiler, capability)!, folders);
    const report = `${JSON.stringify(reportOf(output, entry))}\n`;
    return Buffer.concat([Buffer.from(report), output.cubin ?? Buffer.from(`${output.ptx}\0`)]);
  });
  const end = bytes.indexOf("\n");
  // The copy is aligned, as the driver needs of an ELF file.
  return { ...JSON.parse(bytes.toString("utf8", 0, end)), image: new Uint8Array(bytes.subarray(end + 1)) };
}
