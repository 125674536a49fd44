"""Questions about a fit that each take a search, and which the command and the report both ask."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

MOST_SEARCHED = 100_000
"""Beyond this many edges, no question is answered by a search of its own."""
TIE, CLEAR = 3.0, 10.0
"""In nats: odds of 20 to 1, and of 20,000 to 1, which another search rarely overturns."""
SIZE_CLASSES = 0.5
"""Groups that explain more of the nodes' strengths than this are largely classes of size."""

_answers: WeakKeyDictionary[Any, dict[Any, float]] = WeakKeyDictionary()


def asked_once(question: Callable[..., float], state: Any, **steering: Any) -> float:
    """The first answer for the state as it now stands, so that all who quote it agree."""
    known, key = _answers.setdefault(state, {}), (question, state.entropy())
    if key not in known:
        known[key] = question(state, **steering)
    return known[key]
