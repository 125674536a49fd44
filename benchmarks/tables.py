"""Markdown tables that can be pasted into the manual."""

from __future__ import annotations

from collections.abc import Iterable


def print_head(title: str, *columns: str) -> None:
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n|---|{'--:|' * (len(columns) - 1)}")


def print_row(cells: Iterable[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |".replace(" -", " −"), flush=True)
