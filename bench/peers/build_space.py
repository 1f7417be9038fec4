"""Times Kernel Tuner's construction of a T1 file's space. Like Kernel Tuner, it runs the file's expressions."""

import json
import sys
import time
from pathlib import Path

from kernel_tuner.searchspace import Searchspace

description = json.loads(Path(sys.argv[1]).read_text())["ConfigurationSpace"]
parameters = {parameter["Name"]: eval(parameter["Values"]) for parameter in description["TuningParameters"]}
conditions = [condition["Expression"] for condition in description["Conditions"]]

started = time.perf_counter()
space = Searchspace(parameters, conditions, max_threads=2**30)
print(json.dumps({"size": space.size, "ms": 1000 * (time.perf_counter() - started)}))
