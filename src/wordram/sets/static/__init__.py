"""`SetFamily`. It keeps an `_index` for joins and searches, and a store for pairs that `_methods.py` picks.

By default that is the `_adaptive` one.
"""

from wordram.sets.static._family import SetFamily
from wordram.sets.static._methods import Options, checked_options
