"""The cases of ``golden/``, by a name for test ids."""

import json
from pathlib import Path


def _read(*names):
    return {
        f"{name}-{number}-{'+'.join(case['rec_types']) or 'unweighted'}": case
        for name in names
        for number, case in enumerate(
            json.loads((Path(__file__).parent / "golden" / f"{name}.json").read_text())
        )
    }


CASES = _read("families", "models")
EXTENSIONS = _read("extensions")


def extensions_with(*keys):
    """The cases that have one of these arguments."""
    return {name: case for name, case in EXTENSIONS.items() if set(keys) & set(case)}
