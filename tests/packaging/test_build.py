"""The distributions and the build's checks. Nothing here compiles the extension."""

import json
import os
import re
import subprocess
import sys
import tarfile
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest
import yaml

import gt_wsbm as wsbm
from gt_wsbm._installation import built_with

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
RECIPE = yaml.safe_load((ROOT / "recipe/recipe.yaml").read_text())


def build(kind, output):
    call = f"build.build_{kind}({str(output)!r}, {{'wheel.cmake': 'false'}})"
    command = [sys.executable, "-P", "-c", f"from scikit_build_core import build; {call}"]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    return next(output.glob("*.whl" if kind == "wheel" else "*.tar.gz"))


def sources(folder):
    """The files in it, but for those that building and running leave behind."""
    files = (path.relative_to(ROOT) for path in (ROOT / folder).rglob("*") if path.is_file())
    return {str(path) for path in files if not re.search(r"\.pyc$|\.so$|_core.json", path.name)}


def test_the_wheel_has_the_whole_package_and_not_the_checkouts_extension(tmp_path):
    wheel = build("wheel", tmp_path)
    assert wheel.name.startswith(f"gt_wsbm-{wsbm.__version__}-")
    shipped = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert shipped == sources("gt_wsbm")
    for name in ("py.typed", "__init__.pyi", "_core.pyi", "reporting/assets/page.html"):
        assert f"gt_wsbm/{name}" in shipped


@pytest.mark.parametrize("modules", [["core"], ["_core", "core"]])
def test_the_wheel_requires_numpy_1_where_graph_tool_does(tmp_path, monkeypatch, modules):
    (tmp_path / "graph_tool").mkdir()
    (tmp_path / "graph_tool/__init__.py").write_text("__version__ = '2.45'")
    names = [f"numpy.{module}._multiarray_umath" for module in modules]
    (tmp_path / "graph_tool/libgraph_tool_core.so").write_text("\0".join(names))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with zipfile.ZipFile(build("wheel", tmp_path)) as wheel:
        metadata = wheel.read(f"gt_wsbm-{wsbm.__version__}.dist-info/METADATA").decode()
    required = set(re.findall("Requires-Dist: (.*)", metadata))
    assert required >= set(PROJECT["dependencies"])
    assert ("numpy<2" in required) == (modules == ["core"])


def test_the_sdist_has_what_a_build_needs_and_nothing_built(tmp_path):
    with tarfile.open(build("sdist", tmp_path)) as archive:
        shipped = {name.partition("/")[2] for name in archive.getnames()}
    assert shipped >= sources("gt_wsbm") | sources("cext") | sources("scripts") | {"CMakeLists.txt"}
    assert not [name for name in shipped if re.match(r"\.conda|build/|.*\.so$|.*_core.json", name)]


def configure(folder, python=sys.executable, **variables):
    command = ["cmake", "-S", ROOT, "-B", folder, "-GNinja", f"-DPython_EXECUTABLE={python}"]
    environment = os.environ | variables
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    return result.returncode, " ".join(result.stderr.split())


def test_an_isolated_build_finds_the_environments_graph_tool(tmp_path):
    venv.create(tmp_path / "isolated", symlinks=True)
    python = tmp_path / "isolated/bin/python"
    assert configure(tmp_path / "build", python, CMAKE_PREFIX_PATH="", CONDA_PREFIX="") == (0, "")
    assert json.loads((tmp_path / "build/_core.json").read_text()) == built_with()


def test_a_build_beside_the_wrong_boost_stops_with_one_command(tmp_path):
    (tmp_path / "graph_tool/include").mkdir(parents=True)
    (tmp_path / "graph_tool/__init__.py").touch()
    (tmp_path / "graph_tool/include/config.h").write_text('#define PACKAGE_VERSION "2.98"')
    (tmp_path / "graph_tool/libgraph_tool_core.so").write_text("libboost_python3.so.1.12.0")
    status, errors = configure(tmp_path / "build", PYTHONPATH=str(tmp_path))
    assert status != 0 and "uses Boost 1.12" in errors
    assert errors.count("conda install -c conda-forge libboost-devel=1.12") == 1


@pytest.mark.parametrize(
    ("source", "used"),
    [
        ("", "random mcmc_loop gibbs_loop merge_split multilevel"),
        (
            "#if WSBM_WITH_MULTILEVEL || WSBM_WITH_RANDOM\n#error\n#endif",
            "mcmc_loop gibbs_loop merge_split",
        ),
        ("#error a fault of our own", None),
    ],
)
def test_the_build_goes_on_without_what_does_not_compile(tmp_path, source, used):
    (tmp_path / "unit.cc").write_text(source)
    compiler = [os.environ.get("CXX", "c++"), "-E", "-dM", "unit.cc", "-o", "macros"]
    command = [sys.executable, ROOT / "scripts/compile_loops.py", "all", *compiler]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    if used is None:
        assert result.returncode != 0 and "a fault of our own" in result.stderr
        return
    defined = re.findall(r"WSBM_WITH_(\w+) 1", (tmp_path / "macros").read_text())
    assert sorted(defined) == sorted(used.upper().split())
    assert result.stderr.count("building without") == 5 - len(defined)


def test_the_recipe_agrees_with_the_package():
    assert RECIPE["context"]["version"] == wsbm.__version__
    needed = {requirement.replace(" ", "") for requirement in RECIPE["requirements"]["run"]}
    assert needed >= set(PROJECT["dependencies"])
    scripts = [f"{name} = {target}" for name, target in PROJECT["scripts"].items()]
    assert RECIPE["build"]["python"]["entry_points"] == scripts
