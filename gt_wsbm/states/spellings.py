"""graph-tool 3's names for keywords, which gt-wsbm takes on every version."""

from __future__ import annotations

from typing import Any


def take_recs(recs: Any, others: dict[str, Any]) -> Any:
    """``recs``, or the ``rec`` that is removed from the ``others`` keywords."""
    if "rec" not in others:
        return recs
    if recs is not None and not (isinstance(recs, tuple | list) and not recs):
        raise TypeError("rec is graph-tool 3's name for recs; give one of them")
    return others.pop("rec")
