"""Four ways to find a set's partners, with equal results, and the choice between them (`_routes.py`).

`_prefixes` indexes each set's rarest ids, for a known threshold. `_counting` follows whole posting lists.
`_scan` bounds every pair, and `_product` counts every pair. Each is a `Finder`, which puts what they find in
order. Counting and `_partial_match` also answer single queries, from a family's `_postings`.
"""

from wordram.sets.joins.finders._counting import Searcher
from wordram.sets.joins.finders._finder import Scratch
from wordram.sets.joins.finders._partial_match import partial_matches
from wordram.sets.joins.finders._routes import Job, Route, cheapest_route, new_searcher, search_work
