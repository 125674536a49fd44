"""GraphML.

graph-tool's loader is not used: it unpickles attributes of Python objects, and it gives 0 to an
edge that lacks a weight.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import Records
from gt_wsbm.io.source import Source
from gt_wsbm.io.wording import listed, quoted

_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_NUMBER_TYPES = ("short", "int", "integer", "long", "float", "double")


def _number(text: str, kind: str) -> float:
    if kind not in ("float", "double") and re.fullmatch(r"[+-]?\d{1,18}", text):
        return int(text)
    return float.fromhex(text) if "0x" in text else float(text)  # graph-tool writes hexadecimal.


@dataclass
class _Key:
    name: str
    kind: str
    scope: str

    def convert(self, text: str) -> Any:
        element = self.kind.removeprefix("vector_")
        if element not in (*_NUMBER_TYPES, "boolean"):
            return text
        try:
            if element != self.kind:
                return [_number(part.strip(), "double") for part in text.split(",") if part.strip()]
            if not (text := text.strip()):
                return None
            return _TRUTH[text.lower()] if element == "boolean" else _number(text, element)
        except (ValueError, KeyError, OverflowError):
            raise ValueError(
                f"{quoted(text)} is no {self.kind}, as {quoted(self.name)} must be"
            ) from None


@dataclass
class _Element:
    tag: str
    markup: dict[str, str]
    values: dict[str, Any] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)

    def require(self, attribute: str) -> str:
        if attribute not in self.markup:
            raise ValueError(f"a <{self.tag}> has no {attribute}")
        return self.markup[attribute]


class _Handler:
    """Receives the elements of a document from expat."""

    def __init__(self) -> None:
        self.records = Records()
        self.directed: bool | None = None
        self.keys: dict[str, _Key] = {}
        self.graphs = 0
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self._open: list[_Element] = []

    def start(self, name: str, markup: dict[str, str]) -> None:
        element = _Element(name.rpartition(" ")[2], markup)
        parent = self._open[-1] if self._open else None
        if parent is None and element.tag != "graphml":
            raise ValueError(f"the document is {quoted(element.tag)}, not GraphML")
        if parent is not None and parent.tag in ("data", "foreign", "label"):
            # Markup inside a value is yEd's drawing, of which only a node's label is of use.
            element.tag = "label" if element.tag == "NodeLabel" else "foreign"
        elif element.tag == "hyperedge":
            raise ValueError("hyperedges cannot be fitted")
        elif element.tag == "graph" and len(self._open) == 1:
            self.graphs += 1
            if self.graphs > 1:
                raise ValueError("a second graph starts here; keep one graph to a file")
            kinds = {"directed": True, "undirected": False}
            self.directed = kinds.get(markup.get("edgedefault", ""))
        self._open.append(element)

    def characters(self, text: str) -> None:
        if self._open[-1].tag in ("data", "default", "label"):
            self._open[-1].text.append(text)

    def end(self, name: str) -> None:
        element = self._open.pop()
        text = "".join(element.text)
        if element.tag == "data":
            key = self.keys.get(element.require("key"))
            if key is None:
                raise ValueError(f"no <key> declares {quoted(element.markup['key'])}")
            if key.name and key.kind != "python_object":
                self._open[-1].values[key.name] = key.convert(text)
        elif element.tag == "default":
            self._open[-1].values["default"] = text
        elif element.tag == "key":
            self._add_key(element)
        elif element.tag == "label" and text.strip():
            for node in [outer for outer in self._open[-6:] if outer.tag == "node"][-1:]:
                node.values.setdefault("label", text.strip())
        elif element.tag == "node":
            self.records.add_node(element.require("id"), self._defaults["node"] | element.values)
        elif element.tag == "edge":
            self.records.add_edge(
                element.require("source"),
                element.require("target"),
                self._defaults["edge"] | element.values,
                _TRUTH.get(element.markup.get("directed", "")),
            )

    def _add_key(self, element: _Element) -> None:
        markup = element.markup
        # yEd's drawing, and the weight that we export for Gephi's display, are no data.
        drawing = "yfiles.type" in markup or markup.get("id") == "gephi_weight"
        name = "" if drawing else markup.get("attr.name", element.require("id"))
        key = _Key(name, markup.get("attr.type", "string"), markup.get("for", "all"))
        self.keys[element.require("id")] = key
        if name and "default" in element.values and key.kind != "python_object":
            for scope, defaults in self._defaults.items():
                if key.scope in (scope, "all"):
                    defaults[name] = key.convert(element.values["default"])


def _refuse_entities(*declaration: object) -> None:
    raise ValueError("XML entities are not supported")


def read(source: Source, options: Options) -> Network:
    handler = _Handler()
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler = handler.start
    parser.EndElementHandler = handler.end
    parser.CharacterDataHandler = handler.characters
    parser.EntityDeclHandler = _refuse_entities
    # The declared encoding is believed unless it is Unicode, which editors leave behind wrongly.
    declared = re.match(r"""<\?xml[^>]*encoding=["'](?!utf)""", source.opening, re.IGNORECASE)
    try:
        own_decoding = declared and options.encoding is None and source.data.startswith(b"<?")
        parser.Parse(source.data if own_decoding else source.text.lstrip(" \t\n"), True)
    except expat.ExpatError as error:
        raise ValueError(f"it is not well-formed XML: {error}") from None
    except (ValueError, LookupError) as error:
        raise ValueError(f"line {parser.CurrentLineNumber}: {error}") from None
    network = handler.records.to_network(handler.directed)
    if pickled := [key.name for key in handler.keys.values() if key.kind == "python_object"]:
        network.notes.append(f"Left out pickled Python objects: {listed(pickled)}.")
    return network
