"""Context-free grammars: which vertices a path joins whose labels spell a word, and which strings are words.

`_syntax.py` parses a grammar's text. `_boxes.py` makes a small automaton of each symbol, `_simplifying.py`
turns as much recursion into loops as it can, and `_automaton.py` lays the result out in arrays. `_search.py`
runs that over a graph, which for a string is a path.
"""

from wordram.grammar._grammar import Grammar
from wordram.grammar._reachability import grammar_reachability, reachability, wanted_by
