"""`SetFamily`. Its `_joins` and `_searches` work on an `_index`, and `_pairing` relates two of those.

Pairs go to a store that `_methods.py` picks. By default that is the `_adaptive` one, built on first use.
"""

from wordram.sets.static._family import SetFamily
from wordram.sets.static._methods import Options, checked_options
