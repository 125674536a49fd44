"""Every speed target in one run, beside graph-tool and beside the release."""

from __future__ import annotations

import argparse
from pathlib import Path

from benchmarks import command, peer, planted_designs, scaling
from benchmarks.checkouts import built_release
from benchmarks.real_networks import NETWORKS, add_data_option, is_available

PARTS = ("real", "designs", "large", "command")
# The peer needs several minutes for each.
SLOW_FOR_PEER = ("brazil_chamber_2009", "pit_connectome_1015_strong", "astro-ph")
QUICK_CASES = ("1e5", "1e6", "1e7", "complete", "2000-groups")


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser("./run bench", description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="about 20 minutes instead of two hours")
    add("--parts", nargs="+", choices=PARTS, default=PARTS)
    add("--networks", nargs="+", choices=NETWORKS, default=list(NETWORKS), metavar="NAME")
    add("--cases", nargs="+", choices=scaling.CASES, metavar="NAME", help="the large networks")
    add("--designs", type=int, default=300, help="how many planted designs")
    add("--seconds", type=float, help="for further seeds of one method on one network")
    add("--release", type=Path, help="a built checkout of it; by default it is built into build/")
    add("--plot", type=Path, help="draw the time against the number of edges")
    add_data_option(parser)
    options = parser.parse_args(argv)
    release = options.release or built_release()

    if "real" in options.parts:
        names = [name for name in options.networks if is_available(name, options.data)]
        if absent := [name for name in options.networks if name not in names]:
            print(f"Left out, for want of --data: {', '.join(absent)}")
        seconds = options.seconds or (20 if options.quick else 600)
        peer.report(names, SLOW_FOR_PEER if options.quick else (), options.data, release, seconds)
    if "designs" in options.parts:
        planted_designs.report(options.designs, release)
    if "large" in options.parts:
        cases = options.cases or (QUICK_CASES if options.quick else scaling.CASES)
        scaling.report(cases, release, options.plot)
    if "command" in options.parts:
        print("\nThe README's first command\n", flush=True)
        command.main(["--release", str(release)])
