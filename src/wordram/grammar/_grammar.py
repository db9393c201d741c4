"""`Grammar`."""

from __future__ import annotations

import os
from collections.abc import Hashable
from typing import Any

import numpy as np

from wordram._data.door.columns import labels_of
from wordram._data.door.labelled_edges import split_keys
from wordram._data.input_types import LabelsLike
from wordram._data.numbering import number_labels
from wordram._runtime import Progress, Runner
from wordram.grammar._automaton import Automaton
from wordram.grammar._boxes import Boxes
from wordram.grammar._search import Edges, explored
from wordram.grammar._simplifying import simplified
from wordram.grammar._syntax import parse, symbols_of
from wordram.io.internal import Parcel, add_kind


def spelling(label: Hashable) -> str:
    """How a grammar writes a label."""
    return label.decode(errors="replace") if isinstance(label, bytes) else str(label)


class Grammar:
    """A context-free grammar, for path queries and for recognizing strings.

    Its terminals are the labels of edges for `grammar_reachability`, and tokens for `accepts`. A grammar
    cannot be changed.

    Parameters
    ----------
    text : str
        The rules, one on each line, such as `S -> a S b | epsilon`. The symbol before the arrow is the rule's
        head, and the first head is the start symbol. Text without an arrow is a single expression, which is
        called a regular path query.

        - A symbol that heads no rule is a terminal. Quote it if it has characters other than letters, digits
          and `_ . : -`.
        - `x | y` is either, and `epsilon` is the empty word.
        - `x*` is any number of times, `x+` is at least once, and `x?` is at most once. Parentheses group.
        - `^x` walks `x` backwards.
        - `call[i] S ret[i]` matches only where the two edges have the same index.
        - `#` begins a comment.

    Raises
    ------
    ValueError
        If the text has a syntax error; the message gives its line and column. Also if it has more than 50,000
        symbols and operators, 50 nested parentheses, or 50 names of indexes in one rule.

    Examples
    --------
    >>> balanced = wr.Grammar("S -> '(' S ')' S | epsilon")
    >>> balanced.accepts("(()())"), balanced.accepts("(()"), balanced.terminals
    (True, False, ('(', ')'))
    """

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            advice = "; pass path.read_text()" * isinstance(text, os.PathLike)
            raise TypeError(f"a grammar is written as a str, not a {type(text).__name__}{advice}")
        rules = parse(text)
        labels = [each for body in rules.bodies.values() for each in symbols_of(body) if rules.is_label(each)]
        self._text, self._nonterminals = str(text), tuple(filter(None, rules.bodies))
        self._terminals = tuple(dict.fromkeys(label.name for label in labels))
        self._indexed = tuple(dict.fromkeys(label.name for label in labels if label.variables))
        self._automaton = Automaton.of(simplified(Boxes(rules)))

    @property
    def text(self) -> str:
        """The text that the grammar was made from."""
        return self._text

    @property
    def terminals(self) -> tuple[str, ...]:
        """The symbols that head no rule, and so stand for labels of edges or for tokens."""
        return self._terminals

    @property
    def nonterminals(self) -> tuple[str, ...]:
        """The symbols that head rules, with the start symbol first. A regular path query has none."""
        return self._nonterminals

    @property
    def nbytes(self) -> int:
        """The bytes of memory that the grammar's arrays take."""
        return self._automaton.nbytes

    def accepts(self, tokens: LabelsLike | str, *, progress: Progress = None) -> bool:
        """Test whether a sequence of tokens is a word of the grammar.

        Parameters
        ----------
        tokens : sequence of labels, or str
            The tokens, in order. A token with an index is a pair `(label, index)`, and the terminal `^a`
            matches the token `"^a"`. A string is split at white space, unless white space is itself a
            terminal. Any piece that is not a terminal is then split into its characters.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        bool
            True if the start symbol derives the tokens.

        Examples
        --------
        >>> sums = wr.Grammar("E -> E '+' E | '(' E ')' | number")
        >>> sums.accepts(["number", "+", "number"]), sums.accepts("( number + )")
        (True, False)
        """
        runner = Runner(1, progress)
        numbers = {"^" * back + name: place for place, (name, back) in enumerate(self._automaton.terminals)}
        if isinstance(tokens, str):
            words = [tokens] if any(map(str.isspace, self._terminals)) else tokens.split()
            known = {*numbers, *self._terminals}
            tokens = [token for word in words for token in ([word] if word in known else word)]
        elif isinstance(tokens, bytes | set | frozenset | dict):
            raise TypeError(f"tokens must be a str or a sequence of labels, not {type(tokens).__name__}")
        codes, distinct = number_labels(labels_of(tokens, "tokens"), runner.quiet())
        labels, indexes = split_keys(distinct.tolist())
        terminals = np.array([numbers.get(spelling(label), -1) for label in labels], np.int32).take(codes)
        if terminals.min(initial=0) < 0:
            runner.report_done()
            return False
        places = np.arange(len(codes) + 1, dtype=np.int32)
        path = np.stack([places[:-1], places[1:]], axis=1)
        edges = Edges.of(path, terminals, indexes.take(codes) if self._indexed else None, len(places), runner)
        return len(codes) in explored(self._automaton, edges, places[:1], runner).ends()

    def __eq__(self, other: object) -> bool:
        return self._text == other._text if isinstance(other, Grammar) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._text)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._text,)

    def __repr__(self) -> str:
        start = f"start {self._nonterminals[0]}, " if self._nonterminals else ""
        return (
            f"<Grammar: {start}{len(self._nonterminals):,} nonterminals, {len(self._terminals):,} terminals>"
        )


def _packed(grammar: Grammar) -> Parcel:
    text = np.frombuffer(grammar.text.encode(errors="surrogatepass"), np.uint8)
    return Parcel("Grammar", {}, {"text": text}, version=2)


def _unpacked(parcel: Parcel, _: Runner) -> Grammar:
    parcel.options()
    return Grammar(parcel.array("text", np.uint8).tobytes().decode(errors="surrogatepass"))


add_kind(Grammar, _packed, _unpacked)
