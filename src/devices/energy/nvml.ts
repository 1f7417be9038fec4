import type { LibraryHandle } from "koffi";
import { type DeviceInfo, Unavailable } from "../device.js";
import { ffi } from "../ffi.js";
import type { Meter } from "./meter.js";

const REMEDY = "Of GPUs, only NVIDIA's from Volta on can be read. An observer can read another instrument.";

/** An NVIDIA GPU's own counter, through the management library that comes with its driver. */
export function openNvml(device: DeviceInfo): Meter {
  const library = openLibrary();
  const errorText = library.func("const char *nvmlErrorString(int)");
  const declare = (name: string, parameters: string): ((...args: unknown[]) => void) => {
    const call = library.func(`int ${name}(${parameters})`);
    return (...args) => {
      const code: number = call(...args);
      if (code !== 0) throw new Unavailable(`${name} gave "${errorText(code)}"`, REMEDY);
    };
  };
  declare("nvmlInit_v2", "")();
  const handle = device.busId ? handleAt(device.busId) : handleNamed(device.name);
  const total = declare("nvmlDeviceGetTotalEnergyConsumption", "void *, void *");
  const millijoules = (): number => Number(outputOf((cell) => total(handle, cell)));
  millijoules();
  return {
    // The counter moves every 20 to 100 ms.
    minMs: 1000,
    start() {
      const before = millijoules();
      return () => (millijoules() - before) / 1000;
    },
  };

  function handleAt(busId: string): bigint {
    return outputOf((cell) => declare("nvmlDeviceGetHandleByPciBusId_v2", "const char *, void *")(busId, cell));
  }

  function handleNamed(wanted: string): bigint {
    const length = Number(outputOf(declare("nvmlDeviceGetCount_v2", "void *")));
    const at = declare("nvmlDeviceGetHandleByIndex_v2", "uint32_t, void *");
    const getName = declare("nvmlDeviceGetName", "void *, void *, uint32_t");
    const alike = Array.from({ length }, (_, index) => outputOf((cell) => at(index, cell))).filter((each) => {
      const name = Buffer.alloc(96);
      getName(each, name, name.length);
      return String(name).split("\0")[0] === wanted;
    });
    if (alike.length === 1) return alike[0]!;
    const remedy = alike.length > 1 ? "The cuda device can tell them apart." : REMEDY;
    throw new Unavailable(`NVML knows ${alike.length} GPUs named ${wanted}`, remedy);
  }
}

function outputOf(call: (cell: BigUint64Array) => void): bigint {
  const cell = new BigUint64Array(1);
  call(cell);
  return cell[0]!;
}

function openLibrary(): LibraryHandle {
  const koffi = ffi();
  const name = process.platform === "win32" ? "nvml.dll" : "libnvidia-ml.so.1";
  try {
    return koffi.load(name);
  } catch {
    throw new Unavailable(`NVML, ${name}, is not installed`, REMEDY);
  }
}
