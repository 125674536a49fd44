"""What the case studies share: their arguments, their files and a measure of purity."""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt

import gt_wsbm as wsbm


class Study:
    def __init__(self, name, description):
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("data", type=Path, help="the folder with NAME.edges.csv.gz and so on")
        parser.add_argument("--out", type=Path, default=Path("result"), help="where figures go")
        parser.add_argument("--format", choices=["pdf", "svg", "png"], default="pdf")
        parser.add_argument("--seed", type=int, default=1)
        self._name, self._parser, self._arguments = name, parser, parser.parse_args()
        self._arguments.out.mkdir(parents=True, exist_ok=True)
        self.seed = self._arguments.seed

    def read(self, network, directed, **options):
        edges, nodes = (self._arguments.data / f"{network}.{x}.csv.gz" for x in ("edges", "nodes"))
        for path in (edges, nodes):
            if not path.is_file():
                self._parser.error(f"{path} is missing; docs/case-studies.md describes the data")
        return wsbm.read_network(edges, directed=directed, nodes=nodes, **options)

    def path(self, figure):
        return self._arguments.out / f"{self._name}-{figure}.{self._arguments.format}"

    def save(self, ax, figure):
        ax.figure.savefig(self.path(figure), dpi=200)
        plt.close(ax.figure)


def group_counts(state):
    """The number of groups at each level."""
    return wsbm.groups(state).filter(like="level_").nunique().tolist()


def purity(state, label, level=0):
    """The share of the nodes whose annotation is the most frequent one in their group."""
    table = wsbm.composition(state, label, level)
    return table.max(axis=1).sum() / table.sum().sum()


def print_purities(state, label, meaning):
    for level, count in enumerate(group_counts(state)):
        print(f"level {level}: {count} groups, {meaning} purity {purity(state, label, level):.3f}")
