"""The commands and their flags."""

from __future__ import annotations

import argparse
from typing import Any, NoReturn

from gt_wsbm import __version__
from gt_wsbm.cli import values
from gt_wsbm.engine.specification import OPTIONS, switch

_COUNT: dict[str, Any] = {"type": values.whole_number(1, 10**6), "metavar": "N"}

_EXAMPLES = {
    "": """
  gt-wsbm fit trade.csv --out result
  gt-wsbm fit --collection lesmis --model geometric --out result
  gt-wsbm compare trade.csv --weight tonnes
  gt-wsbm draw result/fit.wsbm --out hierarchy.png

gt-wsbm COMMAND --help lists the flags of a command.""",
    "fit": """
  gt-wsbm fit trade.csv --out result
  gt-wsbm fit --collection celegansneural --model discrete-geometric --out result
  gt-wsbm fit brain.xlsx --weight fibres --model lognormal --weight fa --model logit-normal
  gt-wsbm fit trade.csv --weight flow --regressor 'log(distance)' --regressor contiguous
  gt-wsbm fit cells.csv --main-groups 12
  gt-wsbm fit contacts.csv --layer day
  gt-wsbm fit events.csv --time timestamp --every 1h --repeats count
  gt-wsbm fit votes.csv --nodes deputies.csv --label party --samples 200
  gt-wsbm fit large.csv.gz --time-limit 2h --out result
  gt-wsbm fit --resume result/fit.wsbm""",
    "compare": """
  gt-wsbm compare --collection lesmis
  gt-wsbm compare trade.csv --weight tonnes --model lognormal --model gamma""",
    "draw": """
  gt-wsbm draw result/fit.wsbm --out hierarchy.png
  gt-wsbm draw result --nodes countries.csv --label region --out regions.svg""",
    "report": """
  gt-wsbm report result/fit.wsbm --label region --out report.html""",
    "predict": """
  gt-wsbm predict result
  gt-wsbm predict result pairs.csv --interval 0.8 --out flows.csv
  gt-wsbm predict result pairs.csv --existence""",
    "models": """
  gt-wsbm models""",
    "check": """
  gt-wsbm check""",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"gt-wsbm: error: {' '.join(message.split())} (see {self.prog} --help)\n")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gt-wsbm",
        description="Find the hierarchical groups of a weighted network.",
        epilog="examples:" + _EXAMPLES[""],
    )
    parser.add_argument("--version", action="version", version=f"gt-wsbm {__version__}")
    _add_printing(parser, default=False)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, purpose, usage, parts in (
        (
            "fit",
            "find the groups of a network, and write them to a folder",
            "FILE... | --collection NAME | --resume FIT",
            (_add_network, _add_fit_models, _add_fit_results, _add_resumable_search, _add_reading),
        ),
        (
            "compare",
            "rank the models of a network's weights",
            "FILE... | --collection NAME",
            (_add_network, _add_rival_models, _add_search, _add_reading),
        ),
        ("draw", "draw the hierarchy of a saved fit", "FIT", (_add_drawing,)),
        ("report", "write the HTML report of a saved fit", "FIT", (_add_report,)),
        (
            "predict",
            "predict missing weights, or those of any pairs of nodes, from a saved fit",
            "FIT [PAIRS]",
            (_add_prediction, _add_table),
        ),
        ("models", "list the weight models", "", ()),
        ("check", "test this installation, and print what a bug report needs", "", ()),
    ):
        command = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            usage=" ".join(filter(None, ["%(prog)s", usage, "[options]"])),
            epilog="examples:" + _EXAMPLES[name],
        )
        for add in parts:
            add(command)
        # Suppressed, so that these two flags may also stand before the command.
        _add_printing(command, default=argparse.SUPPRESS)
    return parser


def _add_printing(parser: argparse.ArgumentParser, default: Any) -> None:
    flag: dict[str, Any] = {"action": "store_true", "default": default}
    parser.add_argument("--json", **flag, help="print the result as JSON, and nothing else")
    parser.add_argument("-q", "--quiet", **flag, help="print only errors and warnings")


def _add_network(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the network")
    origin = group.add_mutually_exclusive_group().add_argument
    origin(
        "file",
        nargs="*",
        default=[],
        metavar="FILE",
        help="an edge list, a matrix or a graph file (see --format), which may be compressed; "
        "- is standard input; several files are layers",
    )
    origin("--collection", metavar="NAME", help="one of graph-tool's bundled networks")
    direction = group.add_mutually_exclusive_group().add_argument
    flag: dict[str, Any] = {"action": "store_const", "dest": "directed"}
    direction("--directed", **flag, const=True, help="edges have a direction (default: inferred)")
    direction("--undirected", **flag, const=False, help="they have none")
    weights = group.add_mutually_exclusive_group().add_argument
    weights(
        "--weight",
        action="append",
        metavar="COLUMN",
        help="a column of weights, by name or number; repeat for several (default: the column "
        "called weight, or else all numbers that are no identifiers or dates)",
    )
    weights("--unweighted", action="store_const", dest="weight", const=[], help="use no weights")
    add = group.add_argument
    add("--missing", action="store_true", help="keep edges whose weight is missing")
    sides = group.add_mutually_exclusive_group().add_argument
    sides("--bipartite", action="store_true", help="sources and targets are separate sets of nodes")
    sides("--unipartite", action="store_true", help="they are one set")
    add(
        "--repeats",
        choices=("keep", "count", "sum", "mean"),
        help="what becomes of rows that repeat a pair (default: kept, as parallel edges)",
    )
    add("--layer", metavar="COLUMN", help="the column with each edge's type, year or subject")
    add("--time", metavar="COLUMN", help="a column of times, which --every cuts into layers")
    add(
        "--every",
        metavar="WIDTH",
        help="such as 15min, 1h, 1d, 1w, 1month or 1y; or a number in the unit of --time",
    )
    add("--nodes", metavar="FILE", help="a table of annotations, one row per node")


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = _add_table(parser)
    add("--zeros", choices=("keep", "drop"), help="whether a weight of zero is an edge")
    add(
        "--format",
        metavar="NAME",
        help="edges or matrix, for what a table holds; or text, xlsx, xls, ods, parquet, graphml, "
        "gexf, gml, gt, dot, json, pajek, mtx, konect, networkx, adjlist, numpy, mat or anndata",
    )


def _add_table(parser: argparse.ArgumentParser) -> Any:
    add = parser.add_argument_group("reading the file (each is inferred by default)").add_argument
    add("--source", metavar="COLUMN", help="the column in which edges start")
    add("--target", metavar="COLUMN", help="the column in which they end")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the columns have names")
    add(
        "--skip-lines",
        type=values.whole_number(0),
        default=0,
        metavar="N",
        help="pass over the first N lines",
    )
    add("--separator", metavar="CHAR", help="between the cells: a character, tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--comment", metavar="CHARS", help="what starts a comment line; '' for nothing")
    add("--encoding", metavar="NAME", help="such as cp1251 or shift_jis")
    add(
        "--sheet",
        action="append",
        metavar="NAME",
        help="the sheet of a workbook, or the array of a file; several, or '*', are layers",
    )
    return add


def _add_models(parser: argparse.ArgumentParser, purpose: str) -> Any:
    group = parser.add_argument_group("the model")
    add = group.add_argument
    add("--model", action="append", type=values.model, metavar="NAME", help=purpose)
    add("--flat", action="store_true", help="one level of groups, not a hierarchy")
    add(
        "--groups",
        type=values.group_range,
        metavar="MIN:MAX",
        help="bounds on the number of groups; either may be left out",
    )
    rivals = {}
    for name, option in OPTIONS.items():
        if option.flags:
            rivals[name] = group.add_mutually_exclusive_group().add_argument
        for flag, keywords in option.flags.items():
            rivals[name](flag, dest=name, **keywords)
    return group, rivals


def _add_fit_models(parser: argparse.ArgumentParser) -> None:
    group, _ = _add_models(
        parser,
        "the weight model (default: auto; see gt-wsbm models); one for all weights, or one for "
        "each; options follow colons, as in binomial:N=10:conjugate",
    )
    group.add_argument(
        "--observations",
        type=values.whole_number(2),
        metavar="T",
        help="for correlations of series of this length: keep only the groups that survive their "
        "sampling noise",
    )
    group.add_argument(
        "--remove-common-mode",
        action="store_true",
        help="with --observations: merge groups that differ only in how closely they follow a "
        "signal",
    )


def _add_rival_models(parser: argparse.ArgumentParser) -> None:
    _, rivals = _add_models(
        parser, "a candidate; repeat for several (default: all that suit the weights)"
    )
    both = switch("both", "try with and without degree correction")
    rivals["deg_corr"]("--both-corrections", dest="deg_corr", **both)


def _add_fit_results(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the results").add_argument
    add("-o", "--out", metavar="DIR", help="their folder (default: the network's name with -fit)")
    _add_presentation(add)
    add("--title", metavar="TEXT", help="the report's heading (default: the network's name)")
    add(
        "--samples",
        type=values.whole_number(4, 10**6),
        metavar="N",
        help="draw N samples in each of four chains, and add each node's confidence to groups.csv",
    )
    add("--no-figures", action="store_true", help="leave out hierarchy.pdf and report.html")


def _add_computing(add: Any) -> None:
    add(
        "--seed",
        type=values.whole_number(0, 2**63 - 1),
        metavar="N",
        help="the same seed gives the same result (default: random, and reported)",
    )
    add("--threads", **_COUNT, help="default: the cores available, or OMP_NUM_THREADS")
    add("--scheduler", metavar="ADDRESS", help="run independent searches on this Dask cluster")


class _Noted(argparse.Action):
    """Also notes in ``given`` that the flag was there, which a default value cannot tell."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        setattr(namespace, self.dest, values)
        namespace.given = (*namespace.given, self.dest)


def _add_search(parser: argparse.ArgumentParser) -> Any:
    parser.set_defaults(given=())
    add = parser.add_argument_group("the search").add_argument
    _add_computing(add)
    add(
        "--effort",
        action=_Noted,
        choices=("quick", "default", "thorough"),
        default="default",
        help="how long to search",
    )
    add(
        "--restarts",
        **_COUNT,
        action=_Noted,
        default=1,
        help="keep the best of N independent searches",
    )
    add(
        "--time-limit",
        type=values.duration,
        metavar="TIME",
        help="stop a fit after this long (90, 15m, 2h) and keep the best so far",
    )
    return add


def _add_resumable_search(parser: argparse.ArgumentParser) -> None:
    add = _add_search(parser)
    add(
        "--resume",
        nargs="?",
        const="",
        metavar="FIT",
        help="continue from a saved fit, or from a folder's checkpoint (default: --out)",
    )


def _add_presentation(add: Any) -> None:
    add(
        "--main-groups",
        **_COUNT,
        help="show exactly N main groups (default: as in the fit, or else as the data choose)",
    )
    add("--label", metavar="COLUMN", help="the annotation that labels the groups in figures")
    add("--font", metavar="FONT", help="an installed family, or a font file, for the figures")


def _add_saved_fit(parser: argparse.ArgumentParser, output: str) -> None:
    add = parser.add_argument
    add("fit", metavar="FIT", help="a saved fit, or the folder that holds fit.wsbm")
    add("-o", "--out", metavar="FILE", help=f"{output} beside the fit)")


def _add_figure(parser: argparse.ArgumentParser, output: str) -> None:
    _add_saved_fit(parser, output)
    add = parser.add_argument
    add("--nodes", metavar="FILE", help="a table of further annotations, one row per node")
    _add_presentation(add)


def _add_prediction(parser: argparse.ArgumentParser) -> None:
    _add_saved_fit(parser, "a CSV file (default: predictions.csv")
    add = parser.add_argument
    add(
        "pairs",
        nargs="?",
        metavar="PAIRS",
        help="a table of pairs of nodes, with the columns of any regressors, offset, trials or "
        "layer (default: the edges whose weight is missing)",
    )
    what = parser.add_mutually_exclusive_group().add_argument
    what("--weight", metavar="COLUMN", help="the weight to predict (default: the first)")
    what("--existence", action="store_true", help="score whether each pair has an edge instead")
    add(
        "--interval",
        type=float,
        default=0.9,
        metavar="P",
        help="the probability between lower and upper (default: 0.9)",
    )
    add("--layer", metavar="NAME", help="the layer of all the pairs")
    add(
        "--samples",
        type=values.whole_number(0, 10**4),
        default=16,
        metavar="N",
        help="average over N samples of the posterior, for the price of up to 8 fits "
        "(default: 16); 0 uses the saved fit alone",
    )
    _add_computing(add)


def _add_drawing(parser: argparse.ArgumentParser) -> None:
    _add_figure(parser, "a PDF, SVG or PNG file (default: hierarchy.pdf")
    add = parser.add_argument
    add("--weight", metavar="COLUMN", help="the weight that colours the edges")
    add("--relative", action="store_true", help="colour by weight over what size alone predicts")
    add(
        "--layer",
        action="append",
        metavar="NAME",
        help="a layer to draw; repeat for several, or 'all' to pool them (default: a panel each)",
    )


def _add_report(parser: argparse.ArgumentParser) -> None:
    _add_figure(parser, "the page (default: report.html")
    parser.add_argument("--title", metavar="TEXT", help="the page's heading")
