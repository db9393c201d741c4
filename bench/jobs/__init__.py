"""Every benchmark. `JOBS` give the published figures, and must stay within about 40 minutes in all.

A comparison imports these modules with older builds, so they look new functions up only when they call them.
"""

from bench import baselines
from bench.jobs import (
    cliques,
    closure,
    distances,
    files,
    grammars,
    joins,
    methods,
    networks,
    networkx_backend,
    products,
    regularity,
    set_queries,
    set_searches,
    sparse_matrices,
    threads,
    triangles,
)

JOBS = [
    *triangles.JOBS,
    *networks.JOBS,
    *cliques.JOBS,
    *distances.JOBS,
    *joins.JOBS,
    *set_queries.JOBS,
    *set_searches.JOBS,
    *closure.JOBS,
    *grammars.JOBS,
    *products.JOBS,
    *sparse_matrices.JOBS,
    *regularity.JOBS,
    *files.JOBS,
    *networkx_backend.JOBS,
    *threads.JOBS,
]
EXTRAS = [
    *triangles.EXTRAS,
    *joins.EXTRAS,
    *set_queries.EXTRAS,
    *closure.EXTRAS,
    *products.EXTRAS,
    *files.EXTRAS,
    *networkx_backend.EXTRAS,
    *methods.EXTRAS,
    *regularity.EXTRAS,
]
ALL_JOBS = JOBS + EXTRAS

baselines.compile_all()
