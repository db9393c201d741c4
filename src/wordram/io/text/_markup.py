"""Graph formats that are no tables: those that NetworkX reads for us, and those that are only named."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

from wordram._data.labels import as_labels
from wordram._runtime import Runner, require_memory
from wordram.graph.internal import NumberedEdges, numbered_edges, relabelled
from wordram.io._source import blaming
from wordram.io.text._text import ANY_ROW, Text

MARKUP_NAMES = {"graphml": "GraphML", "gexf": "GEXF", "gml": "GML", "pajek": "Pajek"}
_BYTES_PER_BYTE = 20  # that NetworkX takes, of text
_SNIFFED_BYTES = 4096
_XML_PROLOG = rb"\s*+(?:<[?!](?:--.*?--|[^>]*+)>\s*+)*+"
_COMMENTS = rb"\s*+(?:(?:[#%]|//)[^\n]*+\s*+|/\*.*?\*/\s*+)*+"
_MARKS = {
    "graphml": _XML_PROLOG + rb"<(?:\w+:)?graphml\b",
    "gexf": _XML_PROLOG + rb"<(?:\w+:)?gexf\b",
    "gml": _COMMENTS + rb'(?:(?:creator|version|comment)\s+(?:"[^"]*+"|\S++)\s*+)*+graph\s*+\[(?=\s)',
    "pajek": _COMMENTS + rb"\*(?:network\b|vertices\s+\d)",
}
_UNREAD = {
    _COMMENTS + rb'(?:strict\s+)?(?:di)?graph\s*+(?:"[^"]*+"|\w++)?\s*+\{(?![\'"]\w+[\'"]:|\}\n.)': (
        "is in Graphviz's DOT format; read it with networkx.nx_pydot.read_dot, and pass that to Graph"
    ),
    rb"\s*+<(?:\?xml|!doctype|html|table)\b": "is XML or HTML, and neither GraphML nor GEXF",
    _COMMENTS
    + rb"LEDA\.GRAPH\s": "is in LEDA's format; read it with networkx.read_leda, and pass that to Graph",
    rb"\s*+DL[\s,]+n\s*=": "is in UCINET's DL format; read it with igraph, and pass that to Graph",
    rb">>(?:di)?(?:graph|sparse)6<<": "is graph6 or sparse6; read it with NetworkX, and pass that to Graph",
    rb"version https://git-lfs": "is a Git LFS pointer, not the data; fetch that with git lfs pull",
}
_JSON_START = re.compile(rb'\s*+(?:\{\s*+"[^"\n]*+"\s*+:|\[\s*+\{\s*+"|\[\s*+\[\s*+["\d\]-]|\[\s*\n)')
_FLAGS = re.IGNORECASE | re.DOTALL
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_PAJEK_COUNT = re.compile(r"^\*vertices\s+(\d+).*\n((?:(?!\*).*\n)*)", re.IGNORECASE | re.MULTILINE)


def markup_format(text: Text) -> str | None:
    """One that NetworkX reads, if the content shows it. A format that is known but not read is an error."""
    start = text.data[:_SNIFFED_BYTES]
    for format, mark in _MARKS.items():
        if re.match(mark, start, _FLAGS):
            return format
    for mark, problem in _UNREAD.items():
        if re.match(mark, start, _FLAGS):
            raise ValueError(f"{text.name} {problem}")
    if _JSON_START.match(start) or _starts_with_json_line(start):
        raise ValueError(
            f"{text.name} is JSON; load it with json, pandas or networkx.node_link_graph, "
            "and pass that to Graph or SetFamily"
        )
    return None


def _starts_with_json_line(start: bytes) -> bool:
    line = ANY_ROW.match(start)
    try:
        return bool(line and line[0].lstrip().startswith(b"[") and len(json.loads(line[0])) > 1)
    except (ValueError, RecursionError):
        return False


def read_markup(text: Text, format: str, label_type: type | None, runner: Runner) -> NumberedEdges:
    try:
        import networkx as nx
    except ImportError as error:
        raise ImportError(
            f"{text.name} is in the {MARKUP_NAMES[format]} format, which needs NetworkX: "
            "install wordram's networkx extra"
        ) from error
    content = io.BytesIO()
    for block in text.blocks():
        require_memory(_BYTES_PER_BYTE * content.tell(), f"{text.name}, read through NetworkX,")
        content.write(block.data)
    with blaming(text.name, MARKUP_NAMES[format]):
        graph, names = _parsed(nx, content.getvalue(), format, text.name)
        del content
        if label_type is int or (label_type is None and all(map(_INTEGER.fullmatch, map(str, names)))):
            names = [int(name) for name in names]
        elif label_type is str:
            names = list(map(str, names))
        edges = numbered_edges(nx.convert_node_labels_to_integers(graph), runner.quiet())
        runner.report_done()
        return relabelled(edges._replace(labels=as_labels(names, "nodes", fractions=True)), runner.quiet())


def _parsed(nx: Any, content: bytes, format: str, name: str) -> tuple[Any, list[Any]]:
    """The graph, and a name for each of its nodes."""
    try:
        text, is_utf8 = content.decode(), True
    except UnicodeDecodeError:
        text, is_utf8 = content.decode("latin-1"), False
    if format == "pajek":
        graph = _parsed_pajek(nx, text, name)
    elif format == "gml":  # Few writers but NetworkX say that edges may repeat.
        text = (
            re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
            if "multigraph" not in text
            else text
        )
        graph = nx.parse_gml(text, label=None)
    else:  # The declared encoding no longer holds for text that has been converted.
        content = re.sub(rb"\A\s*<\?xml[^>]*>", b"", content) if is_utf8 else content
        graph = (nx.read_graphml if format == "graphml" else nx.read_gexf)(io.BytesIO(content))
    ids = list(graph)
    are_serial = format == "gml" or all(re.fullmatch(r"n\d+", str(node)) for node in ids)
    for attribute in ("label", "name") if are_serial else ():
        names = [value for _, value in graph.nodes(data=attribute)]
        if all(isinstance(each, str | int) for each in names) and len(set(names)) == len(names):
            return graph, names
    return graph, ids


def _pajek_arcs(sections: str) -> Iterator[str]:
    """The lines of the *Arcs and *Edges sections, an edge once each way."""
    are_edges = False
    for line in sections.splitlines():
        if line.startswith("*"):
            are_edges = line.lower().startswith("*edges")
            continue
        if len(fields := line.split(maxsplit=2)) < 2:
            raise ValueError("an edge needs two vertices")
        yield line
        if are_edges:
            yield f"{fields[1]} {fields[0]}"


def _parsed_pajek(nx: Any, text: str, name: str) -> Any:
    """NetworkX needs a line for every vertex, and would take a list of neighbours for a weighted edge."""
    text = re.sub(r"(?m)^[ \t]*(%.*)?\n", "", text)
    sections = [section.lower() for section in re.findall(r"(?m)^\*(\w+)", text)]
    if odd := next((each for each in sections if each not in ("network", "vertices", "edges", "arcs")), None):
        raise ValueError(
            f"{name} is a Pajek file with a *{odd} section; read it with igraph, and pass that to Graph"
        )
    declared = _PAJEK_COUNT.search(text)
    if declared is None or sections.count("vertices") > 1:
        raise ValueError("it needs one *Vertices line")
    count = int(declared[1])
    require_memory(50 * _BYTES_PER_BYTE * count, f"the {count:,} vertices of {name}")
    listed = {line.split()[0]: line for line in declared[2].splitlines() if len(line.split()) > 1}
    lines = [listed.get(str(vertex), f"{vertex} {vertex}") for vertex in range(1, count + 1)]
    graph = nx.parse_pajek([f"*vertices {count}", *lines, "*arcs", *_pajek_arcs(text[declared.end() :])])
    if len(graph) != count:
        raise ValueError(f"{count:,} vertices are declared, but they have {len(graph):,} different names")
    return graph
