import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import gt_wsbm as wsbm
from docs import page_runner

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def run_page(page, scratch):
    """Runs it in an empty folder, where `gt-wsbm` and `./run` use the tests' own Python."""
    python = shlex.quote(sys.executable)
    commands, folder = scratch / "bin", scratch / "work"
    scripts = {
        commands / "gt-wsbm": f'exec {python} -P -m gt_wsbm "$@"',
        folder / "run": f'[ "$1" != python ] && exec gt-wsbm "$@"; shift; exec {python} "$@"',
    }
    for path, text in scripts.items():
        path.parent.mkdir()
        path.write_text(f"#!/bin/sh\n{text}\n")
        path.chmod(0o755)
    (folder / "examples").symlink_to(ROOT / "examples")
    return subprocess.run(
        [sys.executable, "-P", page_runner.__file__, page],
        cwd=folder,
        env=os.environ | {"PATH": f"{commands}:{os.environ['PATH']}", "MPLBACKEND": "agg"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=900,
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(page_runner.steps(page))], ids=lambda page: page.stem
)
def test_the_code_runs_without_a_warning(page, tmp_path):
    result = run_page(page, tmp_path)
    assert result.returncode == 0, result.stderr
    assert "warning" not in result.stderr.lower(), result.stderr


@pytest.mark.parametrize("block", ["python\n1 / 0", "bash\nls\ngt-wsbm fit --no-such-flag"])
def test_broken_code_is_noticed(block, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"# Title\n\n```{block}\n```\n")
    result = run_page(page, tmp_path)
    assert result.returncode != 0
    assert re.search(r'page\.md(", line |:)4', result.stderr)


@pytest.mark.parametrize("page", sorted(ROOT.glob("*.md")), ids=lambda page: page.stem)
def test_links_outside_the_manual_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert targets
    assert [target for target in targets if not (ROOT / target).exists()] == []


def test_the_readmes_links_to_sections_lead_to_headings():
    """Sphinx checks those of the manual."""
    links = re.findall(r"\]\(([\w/-]+\.md)#([^)]+)\)", (ROOT / "README.md").read_text("utf-8"))
    assert links
    for page, anchor in links:
        headings = re.findall(r"^#+ (.+)", (ROOT / page).read_text("utf-8"), re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_api_page_has_every_public_name():
    listed = re.findall(r"\.\. auto\w+:: (\w+)", (ROOT / "docs/api.md").read_text("utf-8"))
    assert set(listed) - {"gt_wsbm"} == set(wsbm.__all__)
