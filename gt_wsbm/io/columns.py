"""What column names say: which are the two ends of an edge, a weight, or a mere identifier."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import permutations
from typing import Any

from gt_wsbm.io.wording import listed, quoted

ColumnKey = str | int

# Words for the first and the second end: those that tell that edges have a direction, and all.
_SENDERS = {"pre", "presynaptic", "origin", "orig", "sender", "send", "exporter", "citing"}
_SENDERS |= {"caller", "follower"}
_FIRST_WORDS = _SENDERS | {"source", "src", "from", "start", "ego", "quelle", "von", "origen"}
_FIRST_WORDS |= {"origem", "origine"}
_SECOND_WORDS = {"post", "postsynaptic", "destination", "dest", "receiver", "receive", "recipient"}
_SECOND_WORDS |= {"importer", "cited", "callee", "followee", "followed", "target", "tgt", "trg"}
_SECOND_WORDS |= {"dst", "to", "end", "alter", "ziel", "nach", "cible", "destino"}
# What may stand beside such a word in the name of a column of nodes, unlike "start_date".
_NODE_WORDS = {"id", "node", "vertex", "name", "label", "code", "iso", "index", "idx", "key"}
_NOT_NODE_WORDS = {"date", "time", "year", "day", "month", "lat", "lon", "lng", "type", "x", "y"}
_COUNTERPARTS = {"1 2", "0 1", "a b", "i j", "u v", "x y", "o d", "head tail", "parent child"}
_COUNTERPARTS |= {"predator prey", "user item"}
# Two columns that are called by different ones of these are numbered apart.
_KINDS = {"user", "customer", "reviewer", "visitor", "member", "author", "invoice", "order", "tag"}
_KINDS |= {"item", "movie", "film", "book", "product", "song", "track", "artist", "album", "paper"}

_MEASURE_WORDS = {"weight", "value", "count", "score", "strength", "amount", "flow", "total", "w"}
_MEASURE_WORDS |= {"rating", "stars"}
_IDENTIFIER_WORDS = {"id", "uid", "uuid", "suid", "eid", "idx", "key", "code", "zip"}
_IDENTIFIER_NAMES = {"index", "row", "no", "nr", "edge", "unnamed", "rowid", "edgeid", ""}
_IDENTIFIER_NAMES |= {"linkid", "linknum", "edgenum", "rownum"}
_TIME_WORDS = {"year", "yr", "date", "timestamp", "datetime", "month", "jahr", "année"}
_TIME_WORDS |= {"ano", "año"}
_LAYER_WORDS = {"layer", "wave", "snapshot", "season", "slice"}
_DISPLAY_NAMES = {"selected", "hidden", "visible", "color", "fontsize", "arrowsize", "minlen"}
_PLACE_WORDS = {"lat", "lon", "lng", "latitude", "longitude"}


def words(name: str) -> list[str]:
    """The words and numbers of a name in lower case: ``FromNodeId`` has three."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def find_column(names: Sequence[str], key: ColumnKey) -> int | None:
    """The position of a column, given by its name in any case or by its number from 1."""
    text, folded = str(key).strip(), [name.casefold() for name in names]
    if text.casefold() in folded:
        return names.index(text) if text in names else folded.index(text.casefold())
    return int(text) - 1 if text.isdecimal() and 1 <= int(text) <= len(names) else None


def require_column(names: Sequence[str], key: Any, flag: str, what: str = "the columns: ") -> int:
    """As `find_column`, for a column that the user named with ``flag``."""
    if (position := find_column(names, key)) is None:
        raise ValueError(f"{flag} {quoted(key)} is not among {what}{listed(names)}")
    return position


def named_ends(names: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of positions that are called source and target, or the like."""
    firsts: dict[frozenset[str], int] = {}  # By the other words of their names.
    seconds: dict[frozenset[str], int] = {}
    for position, parts in enumerate(frozenset(words(name)) for name in names):
        for found, vocabulary in ((firsts, _FIRST_WORDS), (seconds, _SECOND_WORDS)):
            if parts & vocabulary and not parts & _NOT_NODE_WORDS:
                found.setdefault(parts - vocabulary, position)
    shared = [rest for rest in firsts if rest in seconds and firsts[rest] != seconds[rest]]
    # The plainest come first: "source" before "source_id" before "source_country".
    shared.sort(key=lambda rest: (len(rest - _NODE_WORDS), len(rest)))
    return [(firsts[rest], seconds[rest]) for rest in shared]


def is_plain_end(name: str) -> bool:
    """Whether a name says no more than "source", unlike ``source_region`` and ``start``."""
    return (_FIRST_WORDS | _NODE_WORDS).issuperset(words(name)) and words(name) != ["start"]


def are_counterparts(first: str, second: str) -> bool:
    """Whether two names differ as ``node1`` and ``node2`` or ``gene_a`` and ``gene_b`` do."""
    one, other = words(first), words(second)
    alike = one[:-1] == other[:-1] and not first.startswith("column")  # Our own stand-in.
    return alike and " ".join(one[-1:] + other[-1:]) in _COUNTERPARTS


def are_node_pair(first: str, second: str) -> bool:
    """Whether two names are counterparts that speak of nodes, unlike ``score1`` and ``score2``."""
    *stem, last = words(first) or [""]
    about_nodes = _NODE_WORDS.issuperset(stem) if stem else last in ("i", "u")
    return about_nodes and are_counterparts(first, second)


def name_two_kinds(first: str, second: str) -> bool:
    """Whether two columns are called as ``userId`` and ``movieId`` are."""
    one, other = (_KINDS.intersection(words(name)) for name in (first, second))
    return bool(one and other) and one.isdisjoint(other) and not named_ends([first, second])


def are_ids(names: Sequence[str]) -> bool:
    return all(words(name)[-1:] == ["id"] and not is_row_name(name) for name in names)


def suggest_edges(names: Sequence[str]) -> bool:
    """Whether a header is that of an edge list rather than of a matrix."""
    if named_ends(names) or len(names) > 8:
        return bool(named_ends(names))
    # A third of the kind, as "node3" is, makes them the labels of a matrix.
    stems = {x: (words(x)[:-1], len("".join(words(x)[-1:])) == 1) for x in names}
    pairs = permutations([x for x in names if [*stems.values()].count(stems[x]) <= 2], 2)
    ids = len(names) < 6 and sum(are_ids([name]) for name in names) == 2
    kinds = len(names) > 1 and name_two_kinds(*names[:2])
    return ids or kinds or any(are_node_pair(*pair) for pair in pairs)


def is_usual_name(name: str) -> bool:
    """Whether a cell is a mere "node", "id" or "date", as no node is called."""
    return name.casefold() in _NODE_WORDS | _TIME_WORDS


def is_placeholder(name: str) -> bool:
    """Whether a name, such as ``V3`` or ``column4``, was made up for a column that had none."""
    return re.fullmatch(r"(?i)(v|x|col|column|var)?[ _]?\d\d?", name) is not None


def tell_direction(source: str, target: str) -> bool:
    """Whether names such as ``origin`` and ``destination`` show that edges are directed."""
    return bool(set(words(source)) & _SENDERS and set(words(target)) & _SECOND_WORDS)


def is_weight_name(name: str) -> bool:
    return words(name) in (["weight"], ["weights"], ["edge", "weight"])


def is_measure_name(name: str) -> bool:
    return not _MEASURE_WORDS.isdisjoint(words(name))


def is_row_name(name: str) -> bool:
    """Whether a column is called as row numbers are, unlike ``user_id``."""
    parts = [word for word in words(name) if not word.isdecimal()]
    unnamed = "".join(parts) in {"id", *_IDENTIFIER_NAMES}
    return unnamed and (parts[:1] == ["unnamed"] or parts == words(name))


def is_time_name(name: str) -> bool:
    parts = words(name)
    # "trips_per_year" is a rate, and "count_year" a count.
    rate = "per" in parts or is_measure_name(name)
    return not rate and not _TIME_WORDS.isdisjoint(parts)


def kind_by_name(name: str) -> str | None:
    """What a column of numbers holds according to its name, if that is no weight."""
    parts = words(name)
    if is_row_name(name) or (parts and not _IDENTIFIER_WORDS.isdisjoint((parts[0], parts[-1]))):
        return "an identifier"
    if is_time_name(name):
        return "a date"
    is_end = not (_FIRST_WORDS | _SECOND_WORDS).isdisjoint(parts)
    if "".join(parts) in _LAYER_WORDS or ("layer" in parts and is_end):
        return "a layer"
    if "".join(parts) in _DISPLAY_NAMES:
        return "for display"
    return None if _PLACE_WORDS.isdisjoint(parts) else "a coordinate"
