"""GraphML. graph-tool's loader would unpickle attributes, and give 0 for an absent weight."""

from __future__ import annotations

import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.io.records import Records, literal
from gt_wsbm.io.source import Source, library_errors
from gt_wsbm.io.wording import listed, quoted

_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_NUMBER_TYPE = re.compile(r"(vector_)?(short|int|integer|long|float|double|boolean)")


def xml_text(source: Source) -> str:
    """A declared encoding is believed unless it is Unicode, which editors leave behind wrongly."""
    declared = re.match(rb"""(?i)<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", source.data)
    if declared and source.encoding is None:
        with library_errors("it declares an unknown encoding; give --encoding"):
            "a".encode(encoding := declared[1].decode())
        source.encoding = encoding
    if "<!ENTITY" in source.text:
        raise ValueError("XML entities are not supported")
    return source.text.lstrip()


def _convert(text: str, name: str, kind: str) -> Any:
    if not (numeric := _NUMBER_TYPE.fullmatch(kind)):
        return text
    parts = filter(None, map(str.strip, text.split(",") if numeric[1] else [text]))
    values = [_TRUTH.get(x.lower(), x) if kind == "boolean" else literal(x) for x in parts]
    if any(isinstance(value, str) for value in values):
        raise ValueError(f"{quoted(text.strip())} is no {kind}, as {quoted(name)} must be")
    values = list(map(float, values)) if kind in ("float", "double") else values
    return values if numeric[1] else next(iter(values), None)


def _values(element: Element, keys: dict[Any, tuple[str, str]]) -> dict[str, Any]:
    # Markup inside a value is yEd's drawing, of which only a node's label is of use.
    labels = ((x.text or "").strip() for x in element.iterfind("data//NodeLabel"))
    values: dict[str, Any] = {"label": label} if (label := next(filter(None, labels), "")) else {}
    for data in element.findall("data"):
        if data.get("key") not in keys:
            raise ValueError(f"no <key> declares {quoted(data.get('key'))}")
        name, kind = keys[data.get("key")]
        if name and kind != "python_object":
            values[name] = _convert(data.text or "", name, kind)
    return values


def read(source: Source, options: Options) -> Network:
    text, records, number = xml_text(source), Records(), 0
    parser: Any = XMLPullParser()
    keys: dict[Any, tuple[str, str]] = {}
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
    try:
        for line in re.finditer(r".{1,9999}\n?|\n", text):
            parser.feed(line[0])
            number = line.start()
            for *_, element in parser.read_events():
                tag = element.tag = element.tag.rpartition("}")[2]
                if tag == "key":
                    # yEd's drawing, and the weight that we export for Gephi's display, are no data.
                    key, kind = element.get("id"), element.get("attr.type", "string")
                    drawing = "yfiles.type" in element.attrib or key == "gephi_weight"
                    name, _ = keys[key] = "" if drawing else element.get("attr.name", key), kind
                    default = element.findtext("default") if kind != "python_object" else None
                    for scope, values in defaults.items() if name and default is not None else ():
                        if element.get("for", "all") in (scope, "all"):
                            values[name] = _convert(default or "", name, kind)
                elif tag in defaults:
                    values = defaults[tag] | _values(element, keys)
                    records.add(tag, element.attrib, values, _TRUTH.get(element.get("directed")))
                    element.clear()
                elif tag == "hyperedge":
                    raise ValueError("hyperedges cannot be fitted")
        parser.close()
    except ParseError as error:
        raise ValueError(f"it is not well-formed XML: {error}") from None
    except ValueError as error:
        raise ValueError(f"line {text.count(chr(10), 0, number) + 1}: {error}") from None
    if element.tag != "graphml" or len(graphs := element.findall("graph")) != 1:
        raise ValueError(f"the document is {quoted(element.tag)}, not GraphML with a single graph")
    kinds: dict[Any, bool] = {"directed": True, "undirected": False}
    network = records.to_network(kinds.get(graphs[0].get("edgedefault")))
    if pickled := [name for name, kind in keys.values() if kind == "python_object"]:
        network.notes.append(f"Left out pickled Python objects: {listed(pickled)}.")
    return network
