"""``./run bench [NAME] [OPTIONS]``: each benchmark is a module here with a ``main(argv)``."""

import sys
from importlib import import_module

BENCHMARKS = {
    "speed": "wsbm.fit beside graph-tool and the release, on real and large networks (the default)",
    "recovery": "planted groups near the detection threshold, and none in noise",
    "main": "the main groups beside Leiden and Infomap",
    "steps": "the time and the gain of each step of the search",
    "sampling": "effective samples per second beside graph-tool",
    "calibration": "confidence against planted groups and a second run",
    "models": "how often auto picks the true weight model",
    "noise": "weights of many shapes: one group in noise, and planted groups found",
    "strength": "strength correction: planted groups, real networks and time",
    "layers": "layered fits: planted truths, real networks and 10^6 edges",
    "correlations": "groups in correlations of time series, with observations=",
    "prediction": "held-out weights",
    "knowledge": "fixed nodes and annotations on faint groups, and new nodes",
    "command": "the README's first command, from start to end",
    "reading": "the file readers",
}
MODULES = {"main": "main_groups"}


def main(argv: list[str]) -> None:
    if argv[:1] in (["-h"], ["--help"]):
        print("usage: ./run bench [NAME] [OPTIONS]; each NAME has its own --help\n")
        for name, purpose in BENCHMARKS.items():
            print(f"  {name:<14}{purpose}")
        return
    name = argv.pop(0) if argv and argv[0] in BENCHMARKS else "speed"
    import_module(f"benchmarks.{MODULES.get(name, name)}").main(argv)


if __name__ == "__main__":
    main(sys.argv[1:])
