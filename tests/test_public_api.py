"""Pins the public names, their signatures and the command's flags.

After a deliberate change, run ``./run python tests/test_public_api.py`` and review the difference.
"""

import argparse
import inspect
from functools import cache
from pathlib import Path

import gt_wsbm as wsbm
from gt_wsbm.cli.arguments import make_parser
from gt_wsbm.models.model import Model
from gt_wsbm.prediction.distribution import WeightDistribution

SNAPSHOT = Path(__file__).with_name("public_api.txt")
NOT_CONSTRUCTED = (wsbm.FitInterrupted, wsbm.Posterior, WeightDistribution)


def signature(function):
    """Without annotations, whose spelling may change freely."""
    full = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in full.parameters.values() if p.name != "self"]
    return str(inspect.Signature(bare))


def describe(name, value):
    yield name if value in NOT_CONSTRUCTED else f"{name}{signature(value)}"
    # A model's methods are how the package uses it, and not for users.
    if not inspect.isclass(value) or issubclass(value, Model):
        return
    ours = [kind for kind in value.__mro__ if kind.__module__.startswith("gt_wsbm.")]
    members = {key for kind in ours for key in [*vars(kind), *inspect.get_annotations(kind)]}
    for key in sorted(key for key in members if not key.startswith("_")):
        member = getattr(value, key, None)
        yield f"{name}.{key}{signature(member) if inspect.isfunction(member) else ''}"


def python_lines():
    for module in (wsbm, wsbm.plot, wsbm.testing, wsbm.tl):
        for name in sorted(module.__all__):
            yield from describe(f"{module.__name__}.{name}", getattr(module, name))
    yield from describe("WeightDistribution", WeightDistribution)


def command_lines(command, parser):
    actions = sorted(parser._actions, key=lambda action: action.option_strings[-1:])
    for action in actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from command_lines(f"{command} {name}", subparser)
            continue
        value = "|".join(map(str, action.choices or ())) or action.metavar or action.dest.upper()
        value = {0: "", "?": f"[{value}]"}.get(action.nargs, value)
        default = f"= {action.default}" if action.nargs != 0 and action.default is not None else ""
        yield " ".join(filter(None, [command, ", ".join(action.option_strings), value, default]))


@cache
def lines():
    return [*python_lines(), *command_lines("gt-wsbm", make_parser())]


def test_the_public_interface_is_the_pinned_one():
    assert lines() == SNAPSHOT.read_text("utf-8").splitlines(), __doc__


def test_dir_lists_the_public_names_and_nothing_else():
    assert set(dir(wsbm)) == {*wsbm.__all__, "plot", "testing", "tl", "__version__"}
    assert not hasattr(wsbm, "no_such_name")


if __name__ == "__main__":
    SNAPSHOT.write_text("".join(f"{line}\n" for line in lines()), "utf-8")
