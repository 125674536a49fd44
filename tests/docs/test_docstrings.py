import doctest
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.models import registry

PACKAGE = Path(wsbm.__file__).parent
MODULES = sorted(
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in PACKAGE.rglob("*.py")
    if ">>> " in path.read_text("utf-8")
)


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_give_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_models", registry.registered())
    failed, attempted = doctest.testmod(
        import_module(name),
        extraglobs={"gt": gt, "np": np, "wsbm": wsbm},
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE,
        verbose=False,
    )
    pyplot.close("all")
    assert attempted and not failed
