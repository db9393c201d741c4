"""Reachability under a grammar, and recognizing a string."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import wordram as wr

from bench import baselines
from bench.harness.digests import pattern, sampled_rows
from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import public
from bench.rivals.grammars import Edges, Normalized, semi_naive
from bench.rivals.products import to_scipy

# The quickest for Semi-naive of three or four equivalent forms, by the input's name or else the grammar's.
NORMALIZED = {
    "alias": "V V A, V Abar V, V fbar_i V f_i, V M, V, M DV d, DV dbar V, A a M, A a, Abar M abar, Abar abar",
    "value_flow": "A A A, A call_i A ret_i, A a, A",
    "nab.flow": "A A a, A A C, C call_i A ret_i, A",
    "same_generation": "S sub X, X S sub_r, S type Y, Y S type_r, S sub sub_r, S type type_r",
}
PROGRAMS = [
    *("lbm.alias", "mcf.alias", "xz.alias", "nab.alias", "leela.alias", "mcf.flow", "xz.flow", "nab.flow")
]
ONTOLOGIES = ["funding", "pizza", "wine"]


class Query(NamedTuple):
    frame: pd.DataFrame  # Every vertex from 0 to the largest is in an edge.
    text: str
    normalized: str
    sources: Any = None


def published(name: str) -> Query:
    entry = public.labelled_entry(name)
    grammar = entry["path"].with_name(entry["grammar"])
    return Query(
        public.labelled_edges(name), grammar.read_text(), NORMALIZED.get(name, NORMALIZED[grammar.stem])
    )


def _on_arcs(name: str, text: str, normalized: str, sources: int = 0) -> Query:
    arcs = public.edges(name)
    ends = np.concatenate([arcs, arcs[:, ::-1]] if "back" in text else [arcs])
    labels = pd.Categorical.from_codes(np.arange(len(ends)) // len(arcs), ["a", "back"])
    frame = pd.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "label": labels})
    spread = np.linspace(0, arcs.max(), sources).astype(np.int64)
    return Query(frame, text, normalized, spread if sources else None)


def _deep(half: int) -> Query:
    places, labels = np.arange(2 * half), pd.Categorical(["a"] * half + ["b"] * half)
    frame = pd.DataFrame({"source": places, "target": places + 1, "label": labels})
    return Query(frame, "S -> a S b | a b", "S a X, X S b, S a b")


def our_answer(query: Query, threads: int | None = None) -> Any:
    return wr.grammar_reachability(query.frame, query.text, sources=query.sources, threads=threads)


def of_relation(found: Any, *_: Any) -> Any:
    return pattern(len(found), found.matrix[sampled_rows(len(found.sources))])


def by_label(query: Query) -> tuple[Edges, int, Normalized, Any]:
    frame = query.frame
    groups = frame.groupby("label", observed=True)
    edges = {label: rows.drop(columns="label").dropna(axis=1).to_numpy(np.int64) for label, rows in groups}
    return (
        edges,
        int(frame[["source", "target"]].max().max()) + 1,
        Normalized.of(query.normalized),
        query.sources,
    )


def _of_graphblas(found: Any, query: Query) -> Any:
    rows = np.arange(found.nrows) if query.sources is None else query.sources
    return pattern(found.nvals, to_scipy(found[rows[sampled_rows(len(rows))], :].new()))


SIDES = [
    ours(our_answer, of_relation),
    *(
        Side(
            "Semi-naive",
            Kind.PYPI,
            lambda built, way=way: semi_naive(*built, transposes=way),
            _of_graphblas,
            by_label,
        )
        for way in (False, True)
    ),
]
ABOUT = (
    "wordram starts from a data frame and the grammar's text. Semi-naive is given an array for each label, "
    "and a grammar that was normalized beforehand."
)


class Sentence(NamedTuple):
    tokens: list[str]
    text: str
    rules: str  # in Chomsky's normal form, where a token is also a symbol
    token_heads: dict[str, str]


def _sum(length: int) -> list[str]:
    """Random operators and parentheses."""
    rng, tokens, depth = np.random.default_rng(0), [], 0
    while len(tokens) + depth < length - 1:
        opened = int(rng.integers(3))
        closed = min(depth + opened, int(rng.integers(3)))
        tokens += ["("] * opened + ["x"] + [")"] * closed + [str(rng.choice(["+", "*"]))]
        depth += opened - closed
    return [*tokens[:-1], *[")"] * depth]


def _letters(length: int) -> list[str]:
    return np.random.default_rng(0).permutation(["a", "b"] * (length // 2)).tolist()


SENTENCES = {
    "E -> E + E, E * E, ( E ), x": lambda: Sentence(
        _sum(5000), "E -> E '+' E | E '*' E | '(' E ')' | x", "E E P, P + E, P * E, E ( C, C E )", {"x": "E"}
    ),
    "S -> S S S, a": lambda: Sentence(["a"] * 5001, "S -> S S S | a", "S S T, T S S", {"a": "S"}),
    "S -> a S b S, b S a S, epsilon": lambda: Sentence(
        _letters(5000),
        "S -> a S b S | b S a S | epsilon",
        "S S S, S a b, S b a, S a B, B S b, S b A, A S a",
        {},
    ),
    "S -> a S S a, a S a, a a, a": lambda: Sentence(
        ["a"] * 5000, "S -> a S S a | a S a | a a | a", "S a T, T S a, T S U, U S a, S a a", {"a": "S"}
    ),
}


def _numbered(sentence: Sentence) -> tuple[Any, Any]:
    rules = [rule.split() for rule in sentence.rules.split(",")]
    bits = {each: bit for bit, each in enumerate(dict.fromkeys([*np.ravel(rules), *sentence.tokens]))}
    masks = [1 << bits[each] | 1 << bits[sentence.token_heads.get(each, each)] for each in sentence.tokens]
    return np.array(masks, np.int32), np.array([[bits[each] for each in rule] for rule in rules], np.int32)


JOBS = [
    Job(
        "grammar",
        "Alias and value-flow analysis",
        f"`grammar_reachability` on C programs. {ABOUT} Solvers for these two analyses alone were not raced.",
        {name: partial(published, name) for name in PROGRAMS},
        SIDES,
        lambda name, digest: digest[0] == public.labelled_entry(name)["pairs"],
        headline=True,
    ),
    Job(
        "path-queries",
        "Path queries",
        f"Same generation in three ontologies, and other queries. {ABOUT} It is stopped after 5 seconds.",
        {
            **{name: partial(published, name) for name in ONTOLOGIES},
            "wordnet-hypernyms, a+": partial(_on_arcs, "wordnet-hypernyms", "a+", "S S a, S a"),
            "wordnet-hypernyms, same generation from 100": partial(
                _on_arcs, "wordnet-hypernyms", "a a back back", "S Y back, Y X back, X a a", 100
            ),
            "wiki-Vote, (a a)+": partial(_on_arcs, "wiki-Vote", "(a a)+", "S X a, X S a, X a"),
            "p2p-Gnutella31, a+ from 10": partial(_on_arcs, "p2p-Gnutella31", "a+", "S S a, S a", 10),
            "a path of 100,000, balanced": partial(_deep, 50_000),
        },
        SIDES,
        limit=5,
    ),
    Job(
        "accepts",
        "Recognizing 5,000 tokens",
        "`Grammar(text).accepts(tokens)` for ambiguous grammars, whose bodies are here parted by commas. "
        "CYK is given numbered tokens, and a grammar that was normalized beforehand.",
        SENTENCES,
        [
            ours(lambda sentence: wr.Grammar(sentence.text).accepts(sentence.tokens)),
            Side("CYK", Kind.COMPILED, lambda built: baselines.accepts(*built), prepare=_numbered),
        ],
        lambda _, accepted: accepted,
    ),
]
