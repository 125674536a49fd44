"""What `import gt_wsbm` does in installations that cannot work."""

import os
import re
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import gt_wsbm as wsbm
from gt_wsbm._installation import built_with
from gt_wsbm._optional import require

PACKAGE = Path(wsbm.__file__).parent
BUILT = built_with()


def python(*arguments, path=(PACKAGE.parent,)):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, path))}
    command = [sys.executable, "-P", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)


def refusal(result):
    assert result.returncode == 1
    assert "During handling" not in result.stderr
    return result.stderr.splitlines()[-1]


def fake_graph_tool(folder, version, boost=None, headers=True):
    package = folder / "graph_tool"
    (package / "include").mkdir(parents=True)
    (package / "__init__.py").write_text(f"__version__ = '{version} (commit 0, today)'")
    if headers:
        (package / "include/config.h").write_text(f'#define PACKAGE_VERSION "{version}"')
    if boost:
        (package / "libgraph_tool_core.so").write_text(f"\0libboost_python312.so.{boost}.0\0")
    return folder, PACKAGE.parent


def test_the_import_loads_nothing_heavy():
    result = python("-c", "import sys, gt_wsbm, gt_wsbm.cli; print(*sys.modules)")
    assert {"gt_wsbm", "gt_wsbm.cli"} <= set(loaded := result.stdout.split())
    assert not {"graph_tool", "gt_wsbm._core", "numpy", "pandas", "matplotlib"} & set(loaded)


@pytest.fixture
def alone(tmp_path):
    """Runs a Python that sees our package and no other: -S leaves out site-packages."""
    (tmp_path / "gt_wsbm").symlink_to(PACKAGE)
    return partial(python, "-S", path=[tmp_path])


def test_without_graph_tool(alone):
    message = refusal(alone("-c", "import gt_wsbm"))
    assert "needs graph-tool" in message and "conda install" in message


def test_without_graph_tool_the_command_has_help_and_says_what_to_install(alone):
    assert "usage: gt-wsbm" in alone("-m", "gt_wsbm", "--help").stdout
    (line,) = alone("-m", "gt_wsbm", "fit", "--collection", "karate").stderr.splitlines()
    assert "needs graph-tool" in line


@pytest.mark.parametrize("headers", [True, False])
@pytest.mark.parametrize("version", ["2.97", "3.0"])
def test_beside_another_graph_tool(tmp_path, version, headers):
    path = fake_graph_tool(tmp_path, version, headers=headers)
    message = refusal(python("-c", "import gt_wsbm", path=path))
    assert f"graph-tool {BUILT['graph-tool']}, but {version} is installed" in message
    assert "pip install" in message


def test_beside_another_boost(tmp_path):
    path = fake_graph_tool(tmp_path, BUILT["graph-tool"], boost="1.12")
    message = refusal(python("-c", "import gt_wsbm", path=path))
    assert f"against Boost {BUILT['Boost']}, but 1.12 is installed" in message


def test_beside_another_boost_whose_library_has_no_version_in_its_name(tmp_path):
    path = fake_graph_tool(tmp_path / "lib/python3/site-packages", BUILT["graph-tool"])
    (tmp_path / "conda-meta").mkdir()
    (tmp_path / "conda-meta/libboost-python-1.12.0-py312_0.json").touch()
    assert "but 1.12 is installed" in refusal(python("-c", "import gt_wsbm", path=path))


def test_the_command_reports_a_mismatch_in_one_line(tmp_path):
    path = fake_graph_tool(tmp_path, "3.0")
    result = python("-m", "gt_wsbm", "fit", "--collection", "karate", path=path)
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert "but 3.0 is installed" in line


def test_sources_without_the_extension(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "gt_wsbm", ignore=shutil.ignore_patterns("*.so", "*.pyc"))
    message = refusal(python("-c", "import gt_wsbm", path=[tmp_path]))
    assert "has no extension built" in message and "./run python" in message


def test_fitting_needs_no_optional_package_and_plotting_names_its_own():
    script = """
import sys
sys.modules.update(dict.fromkeys("matplotlib cairo numba distributed dask openpyxl".split()))
import gt_wsbm as wsbm
g = wsbm.planted([12, 12], 1.0, "poisson", mean=(9, 2), seed=1)
state = wsbm.fit(g, ["weight"], ["poisson"], seed=1, restarts=2)
print(state.levels[0].get_nonempty_B())
for draw in (lambda: state.draw(output="unused.png"), lambda: wsbm.report(state, "unused.html")):
    try:
        draw()
    except ImportError as error:
        print(error)
"""
    result = python("-c", script)
    assert result.stderr == ""
    groups, *errors = result.stdout.splitlines()
    assert groups == "2"
    assert ["conda install -c conda-forge" in error for error in errors] == [True, True]


def test_the_adapters_exist_without_their_libraries_and_name_them():
    code = """
import sys
sys.modules.update(dict.fromkeys(["anndata", "networkx", "sklearn"]))
import gt_wsbm as wsbm
from gt_wsbm import *
assert all(hasattr(wsbm, name) for name in dir(wsbm))
for adapter in (wsbm.tl.cluster, communities, WeightedSBM):
    try:
        adapter(None)
    except ImportError as error:
        print(error)
"""
    result = python("-c", code)
    packages = re.findall(r"conda install -c conda-forge (.+)", result.stdout)
    assert packages == ["anndata", "networkx", "'scikit-learn>=1.6'"], result.stderr


def test_a_missing_optional_package_is_named():
    with pytest.raises(ImportError, match="Flying needs wings: conda install -c conda-forge wings"):
        require("no_such_module.part", "Flying", "wings")


def test_an_untried_graph_tool_is_announced_once(tmp_path):
    """Only the notice is tested: nothing of graph-tool 3 is run."""
    shutil.copytree(PACKAGE, tmp_path / "gt_wsbm", ignore=shutil.ignore_patterns("*.pyc"))
    (tmp_path / "gt_wsbm/_core.json").write_text('{"graph-tool": "3.6", "Boost": "1.90"}')
    fake_graph_tool(tmp_path, "3.6")
    result = python(
        "-Walways", "-c", "import gt_wsbm as w; w._installation.check()", path=[tmp_path]
    )
    assert result.returncode == 0
    assert result.stderr.count("not yet been run with 3.6") == 1
    assert "gt-wsbm check" in result.stderr


def test_no_pattern_has_a_possessive_group():
    """Python before 3.11.5, such as Debian 12's, matches them wrongly. Write ``(?>(...)*)``."""
    for path in PACKAGE.rglob("*.py"):
        assert not re.findall(r".*\)[*+?]\+.*", path.read_text("utf-8")), path
