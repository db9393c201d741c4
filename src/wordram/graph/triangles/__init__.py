"""Counting, listing, streaming and finding triangles.

`_search.py` checks a call and picks a method. The method yields plans (`_plan.py`), each with a walk over
directed edges (`_walk.pyx`), and the runner hands ranges of that walk to the threads.

The default for a `Graph` is `_bitset.py`. It ranks vertices by degree, points edges at the hubs, and picks
how many hubs get bit rows. `_bitset_walk.pyx` then marks each out-list, and closes the wedges from it against
lists or against `_hub_rows.pxd`. The default for a `TripartiteGraph` is `_joins.py`. `paper` has the rest.
"""

from wordram.graph.triangles._bitset import TALLYING, choose_hubs, oriented, ranking_pays
from wordram.graph.triangles._bitset_walk import PANEL_COLUMNS, BitsetWalk
from wordram.graph.triangles._join_walk import JoinWalk
from wordram.graph.triangles._joins import BitRows, bit_rows, plan_lists, plan_tripartite
from wordram.graph.triangles._plan import (
    Plan,
    WalkCosts,
    count_plan,
    first_triangle,
    row_allowance,
    row_offsets,
    stream_plan,
)
from wordram.graph.triangles._search import (
    Search,
    Triangle,
    count_triangles,
    find_triangle,
    iter_triangles,
    list_triangles,
)
