"""``gt-wsbm compare``."""

from __future__ import annotations

from argparse import Namespace

import gt_wsbm
from gt_wsbm.cli import inputs
from gt_wsbm.cli.console import Console
from gt_wsbm.cli.signals import Interrupts
from gt_wsbm.cli.values import AUTO
from gt_wsbm.io.properties import to_graph
from gt_wsbm.io.wording import quoted


def run(arguments: Namespace, console: Console, interrupts: Interrupts) -> None:
    models = [inputs.make_model(each, arguments.missing) for each in arguments.model or [AUTO]]
    console.stage("Reading")
    network = inputs.read_network(arguments, inputs.reading_options(arguments))
    if not network.weights:
        raise ValueError("there are no weights to compare models of; name a column with --weight")
    if not all(model.missing for model in models):
        for weight in network.weights:
            inputs.check_complete(network, weight, arguments)
    g = to_graph(network)
    options = inputs.model_options(arguments, g, network.not_weights)
    inputs.check_flags(arguments, g, {"recs": network.weights})
    console.say(g.gp["reading"])

    seed = inputs.seed_of(arguments)
    results = []
    with inputs.executor_of(arguments) as executor:
        for weight in network.weights:
            table = gt_wsbm.compare(
                g,
                weight,
                models,
                **options,
                seed=seed,
                effort=arguments.effort,
                restarts=arguments.restarts,
                threads=arguments.threads,
                time_limit=arguments.time_limit,
                executor=executor,
                progress=console.progress,
            )
            # With "auto" for an option, a further column says what it chose for each model.
            rows = table.drop(columns="state").reset_index().to_dict("records")
            results += [{"weight": weight, **row} for row in rows]
            console.say(f"\nModels of {quoted(weight)}, best first, in nats (seed {seed}):\n")
            header = [name for name in rows[0] if name != "deg_corr"]
            console.table(header, [[_text(row[name]) for name in header] for row in rows])
    console.result({"seed": seed, "reading": network.notes, "models": results})


def _text(value: object) -> str:
    return f"{value:.2f}" if isinstance(value, float) else str(value)
