"""`Grammar`: its text, its limits, and `accepts`."""

import io
import pickle
import random
import re
from itertools import product
from pathlib import Path

import pytest

import wordram as wr

from support import grammars


def words(text, letters="ab", longest=3):
    grammar = wr.Grammar(text)
    spelled = ("".join(word) for size in range(longest + 1) for word in product(letters, repeat=size))
    return " ".join(word or "-" for word in spelled if grammar.accepts(list(word)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("S->a S b|epsilon", "- ab"),
        ("\ufeff# A title\r\n\r\nS ::= a  # one\r\n\r\n  # or\r\n  | b\r\nS \u2192 \u03b5\r", "- a b"),
        ("a\n(b\n|a)", "aa ab"),
        ("a+? b??", "- a b aa ab aaa aab"),
        ("S -> S", ""),
        ("S -> T | a\nT -> U\nU -> S | b", "a b"),
        ("S -> S a | b | T\nT -> T b\nU -> a", "b ba baa"),
        ("a -> 'a' a | \"b\"", "b ab aab"),
        ("^(^a ^b)", "ba"),
        ("S -> ^T\nT -> ^a T | ^b", "b ba baa"),
        ("epsilon", "-"),
    ],
)
def test_the_words_of_a_text(text, expected):
    assert words(text) == expected


def test_symbols():
    grammar = wr.Grammar(
        r"""S -> rdfs:sub-class.of T 7 | 'it\'s' "a \"b\" \d" 'epsilon' '#'""" + "\nT -> größe"
    )
    assert grammar.terminals == ("rdfs:sub-class.of", "7", "it's", 'a "b" \\d', "epsilon", "#", "größe")
    assert grammar.accepts(["rdfs:sub-class.of", "größe", 7])
    assert repr(grammar) == "<Grammar: start S, 2 nonterminals, 7 terminals>"


@pytest.mark.parametrize(
    ("text", "line", "column", "problem"),
    [
        ("", 1, 1, "expected a symbol"),
        ("S -> a\nT -> b |", 2, 9, "written epsilon"),
        ("S -> a\r\n\r\nT -> (b | c", 3, 6, "( is not closed"),
        ("S -> a)", 1, 7, "closes nothing"),
        ("S -> a T -> b", 1, 10, "one rule on each line"),
        ("S -> a\n b c", 2, 4, "expected ->"),
        ("-> a", 1, 1, "must start with a name"),
        ("epsilon -> a", 1, 1, "must start with a name"),
        ("S -> * a", 1, 6, "expected a symbol"),
        ("S -> a/b", 1, 7, "quote a label"),
        ("S -> 'a\nT -> b'", 1, 6, "quote is not closed"),
        ("S -> ''", 1, 6, "cannot be empty"),
        ("S -> a[3]", 1, 7, "a name in brackets"),
        ("S -> (a)[i]", 1, 9, "just after an edge label"),
        ("S -> a[i] S[i]", 1, 11, "only an edge label takes an index"),
        ("S[i] -> a", 1, 2, "only an edge label takes an index"),
        ("S -> a\nT -> a[i] b[j] c[i] d[j]", 2, 21, "must nest"),
        ("a[i] (b[i] | c[j]) d[j] e[i]", 1, 20, "must nest"),
        ("(" * 10**6, 1, 50_001, "at most 50,000 symbols"),
        ("(" * 51 + "a" + ")" * 51, 1, 51, "at most 50 deep"),
        ("".join(f"a[i{n:02}] " for n in range(51)), 1, 352, "at most 50 names"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_syntax_error_gives_its_place(text, line, column, problem):
    with pytest.raises(ValueError, match=f"^grammar, line {line}, column {column}: .*{re.escape(problem)}"):
        wr.Grammar(text)


@pytest.mark.one_level
def test_grammars_at_the_limits():
    assert words("(a | b (" * 25 + "a" + ")*)+" * 25, longest=1) == "a b"
    chain = wr.Grammar("\n".join(f"S{n} -> a S{n + 1} b" for n in range(9000)))
    assert chain.accepts(["a"] * 9000 + ["S9000"] + ["b"] * 9000)
    doubling = wr.Grammar("\n".join(f"S{n} -> S{n + 1} S{n + 1} | a" for n in range(300)))
    assert doubling.accepts("a" * 20)


def test_what_is_no_text():
    with pytest.raises(TypeError, match=r"read_text"):
        wr.Grammar(Path("alias.grammar"))
    for tokens in None, 5, b"ab", {"a"}:
        with pytest.raises(TypeError, match="tokens must be"):
            wr.Grammar("a").accepts(tokens)


def test_random_grammars_accept_what_a_worklist_derives():
    rng, accepted = random.Random(0), 0
    for _ in range(150):
        rules = grammars.random_rules(rng)
        grammar, word = wr.Grammar(grammars.text_of_rules(rules)), rng.choices("aab", k=7)
        derived = grammars.by_worklist([(v, v + 1, label) for v, label in enumerate(word)], rules)
        found = [grammar.accepts(word[:size]) for size in range(8)]
        assert found == [(0, size) in derived for size in range(8)], rules
        accepted += sum(found)
    assert accepted > 100


def test_tokens():
    sums = wr.Grammar("E -> E '+' E | '(' E ')' | id | x")
    assert [sums.accepts(each) for each in ["( id + x )", "(x+x)", iter(["id"]), "i d", ["y"]]] == [
        1,
        1,
        1,
        0,
        0,
    ]
    assert wr.Grammar("a ' ' b").accepts("a b")
    assert wr.Grammar("a ^a").accepts("a ^a")
    tags = wr.Grammar("S -> (open[t] S close[t] | text)*")
    assert tags.accepts([("open", "p"), "text", ("open", 1), ("close", 1), ("close", "p")])
    assert not tags.accepts([("open", "p"), ("close", "q")])
    assert not tags.accepts(["open", "close"])


def test_thousands_of_tokens_of_an_ambiguous_grammar():
    odd = wr.Grammar("S -> S S S | a")
    assert (odd.accepts("a" * 2001), odd.accepts("a" * 2000)) == (True, False)


def test_a_grammar_pickles_and_saves():
    grammar, file = wr.Grammar("S -> a[i] S b[i] | '\ud800é'  # note"), io.BytesIO()
    wr.save(file, grammar)
    for copy in pickle.loads(pickle.dumps(grammar)), wr.load(io.BytesIO(file.getvalue())):
        assert (copy, hash(copy), copy.nbytes) == (grammar, hash(grammar), grammar.nbytes)
        assert copy.accepts([("a", 1), "\ud800é", ("b", 1)])
    assert grammar != wr.Grammar("a")
