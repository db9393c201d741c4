"""Entry points that must run without importing wordram, and with it NumPy and the kernels."""

import sys
from typing import Any

_FUNCTIONS = (
    *("triangles", "all_triangles", "generalized_degree", "triadic_census"),
    *("clustering", "average_clustering", "transitivity", "core_number", "k_core", "k_truss"),
    *("jaccard_coefficient", "adamic_adar_index", "resource_allocation_index"),
    *("transitive_closure", "transitive_closure_dag", "transitive_reduction", "power"),
    *("projected_graph", "weighted_projected_graph", "find_cliques", "square_clustering"),
    *("closeness_centrality", "harmonic_centrality", "eccentricity", "diameter"),
    "average_shortest_path_length",
)


def networkx_info() -> dict[str, Any]:
    """NetworkX calls this whenever it is imported."""
    return {
        "backend_name": "wordram",
        "project": "wordram",
        "package": "wordram",
        "short_summary": "Exact triangles, cliques, cores, distances, link scores and closures.",
        "functions": {name: {} for name in _FUNCTIONS},
    }


def command() -> int:
    """Run the `wordram` command. Even a failure to start, as with a wrong WORDRAM_ISA, takes one line."""
    try:
        from wordram.cli import main
    except ImportError as error:
        print(f"wordram: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return main()
