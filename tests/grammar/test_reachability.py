"""The answers of `grammar_reachability`, and the work that they take."""

import random

import numpy as np
import pandas as pd
import pytest

import wordram as wr
from wordram.grammar import _search

from support import grammars
from support.oracles import DATA, data_files, needs_data, traced_peak

pytestmark = pytest.mark.filterwarnings("ignore:no edge")


@pytest.fixture
def searches(monkeypatch):
    made, explored = [], _search.explored
    monkeypatch.setattr(_search, "explored", lambda *given: made.append(explored(*given)) or made[-1])
    return made


def check(rng, edges, text, expected, threads=1):
    grammar = wr.Grammar(text)
    assert set(wr.grammar_reachability(edges, grammar, threads=threads)) == expected, text
    sources = [edge[0] for edge in rng.choices(edges, k=rng.choice([1, 1, 5]))]
    some = wr.grammar_reachability(edges, grammar, sources=sources, threads=threads)
    assert set(some) == {pair for pair in expected if pair[0] in sources}, text
    assert some.sources.tolist() == list(dict.fromkeys(sources))


def path(labels, order=None):
    order = np.arange(len(labels) + 1) if order is None else order
    return {"source": order[:-1], "target": order[1:], "label": np.array(list(labels), object)}


@pytest.mark.parametrize("seed", range(4))
def test_plain_grammars_beside_a_worklist(seed):
    rng = random.Random(seed)
    for _ in range(100):
        size = rng.choice([3, 8, 25])
        edges, rules = grammars.random_edges(rng, size, rng.randint(1, 3 * size)), grammars.random_rules(rng)
        check(rng, edges, grammars.text_of_rules(rules), grammars.by_worklist(edges, rules))


@pytest.mark.parametrize("seed", range(4))
def test_operators_and_indexes_beside_a_fixed_point(seed):
    rng = random.Random(seed)
    for _ in range(100):
        edges = grammars.random_edges(rng, 7, rng.randint(5, 22))
        trees = {head: grammars.random_tree(rng, 3) for head in grammars.HEADS}
        text = "\n".join(f"{head} -> {grammars.text_of_tree(tree)}" for head, tree in trees.items())
        check(rng, edges, text, grammars.by_fixed_point(edges, trees))


@pytest.mark.parametrize(
    "rules",
    [
        [("S", "aSbS"), ("S", "c"), ("S", "")],
        [("S", "aSb"), ("S", "ab"), ("S", "cSc")],
        [("S", "TST"), ("S", "c"), ("T", "aTb"), ("T", "aS")],
    ],
)
def test_sets_that_outgrow_lists_and_lines(tiny_ranges, small_may_be_sparse, rules):
    rng = random.Random(1)
    edges = grammars.random_edges(rng, 3000, 3900) + grammars.random_edges(rng, 70, 260)
    check(rng, edges, grammars.text_of_rules(rules), grammars.by_worklist(edges, rules), threads=2)


@pytest.mark.parametrize("entry", data_files("labelled/"))
def test_published_counts(entry):
    grammar = (DATA / "labelled" / entry["grammar"]).read_text()
    found = wr.grammar_reachability(DATA / entry["path"], grammar)
    assert len(found) == entry["pairs"]
    sources = found.sources[:: len(found.sources) // 7]
    some = wr.grammar_reachability(DATA / entry["path"], grammar, sources=sources)
    assert [some[each].tolist() for each in sources] == [found[each].tolist() for each in sources]


@pytest.mark.parametrize("text", ["a+", "A -> A A | a", "A -> a A?", "A -> B a | a\nB -> A"])
def test_a_transitive_rule_shares_the_rows_of_components(text):
    arcs = np.random.default_rng(0).integers(20_000, size=(50_000, 2))
    found, closure = wr.grammar_reachability({"a": arcs}, text), wr.transitive_closure(wr.Relation(arcs))
    assert found == closure
    assert found.nbytes < 1.5 * closure.nbytes < len(found) / 16


def test_a_path_100_000_deep_takes_linear_work(searches):
    order = np.random.default_rng(0).permutation(100_001)
    found = wr.grammar_reachability(path("a" * 50_000 + "b" * 50_000, order), "S -> a S b | a b")
    assert found == wr.Relation(np.stack([order[:50_000], order[:50_000:-1]], axis=1))
    assert searches[0].sent < 500_000


@pytest.mark.parametrize(
    "text", ["a*", "S -> S S | a | epsilon", "S -> a T | epsilon\nT -> a S | a T | epsilon"]
)
def test_one_source_on_a_long_path_takes_linear_memory(text):
    edges = path("a" * 100_000)
    found, peak = traced_peak(lambda: wr.grammar_reachability(edges, text, sources=[0]))
    assert (len(found), peak < 600 * 100_000) == (100_001, True)


def test_sources_explore_only_what_they_need(searches):
    rng = random.Random(0)
    edges = [*grammars.random_edges(rng, 2000, 6000), (-1, -2, "a"), (-2, -3, "b")]
    assert set(wr.grammar_reachability(edges, "S -> a S* b | c", sources=[-1])) == {(-1, -3)}
    assert searches[0].count < 10


def test_dense_rows_are_passed_as_words(searches):
    rng, n = np.random.default_rng(0), 1500
    edges = {label: rng.integers(n, size=(4 * n, 2)) for label in "ab"}
    found = wr.grammar_reachability(edges, "S -> a S b S b | a")
    assert len(found) > 0.9 * n**2
    assert searches[0].sent < n**3 / 50


def test_thousands_of_indexes_take_no_more_than_their_edges(searches):
    calls = np.arange(5000)
    edges = [(-1, -2, "a", None)]
    edges += [row for i in calls.tolist() for row in [(i, -1, "call", i), (-2, 5000 + i, "ret", i)]]
    found = wr.grammar_reachability(edges, "S -> a | call[i] S ret[i]")
    assert found == wr.Relation([(-1, -2), *zip(calls, calls + 5000, strict=True)])
    assert searches[0].count < 5 * len(edges)


def test_more_labels_and_states_than_masks_and_tables_have():
    word = [f"x{place % 150}" for place in range(400)]
    choices = " | ".join(f"x{label}" for label in range(0, 150, 2))
    assert set(wr.grammar_reachability(path(word), " ".join(word[:200]))) == {(0, 200), (150, 350)}
    assert set(wr.grammar_reachability(path(word), choices)) == {(v, v + 1) for v in range(0, 400, 2)}


@needs_data
@pytest.mark.parametrize(("name", "grammar"), [("nab.alias", "alias"), ("xz.flow", "value_flow")])
def test_memory_follows_the_derived_relations(name, grammar):
    file, text = DATA / "labelled" / f"{name}.txt.gz", (DATA / "labelled" / f"{grammar}.grammar").read_text()
    edges = pd.read_csv(file, sep=r"\s+", names=["source", "target", "label", "index"])
    relations = [
        wr.grammar_reachability(edges, f"S -> {head}\n{text}") for head in wr.Grammar(text).nonterminals
    ]
    compact = sum(
        np.minimum(4 * each.matrix.count(axis=1), len(each.targets) // 8).sum() + 16 * len(each.sources)
        for each in relations
    )
    assert traced_peak(lambda: wr.grammar_reachability(edges, text, threads=1))[1] < 3 * compact + 50 * len(
        edges
    )


def test_a_search_that_outgrows_memory_is_refused(monkeypatch):
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**7)
    monkeypatch.setattr("wordram._runtime.memory._ALWAYS_FITS", 10**7)
    monkeypatch.setattr(_search, "_GRANT", 10**6)
    for text in "S -> a S a | a | a a", "a+":
        with pytest.raises(MemoryError, match=r"a grammar's paths.*sources="):
            wr.grammar_reachability(path("a" * 30_000), text)


def test_ctrl_c_ends_a_long_search(run_python):
    process = run_python("""
        import os, signal, threading, wordram as wr
        signal.signal(signal.SIGINT, signal.default_int_handler)
        grammar = wr.Grammar("S -> a | a S S S a | a S a | a a")
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            grammar.accepts("a" * 200_000)  # It would take days.
        except KeyboardInterrupt:
            print(grammar.accepts("aaa"))
    """)
    assert process.stdout.split() == ["True"]
