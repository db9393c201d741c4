"""Entry points that must run without importing wordram, and with it NumPy and the kernels."""

import sys
from typing import Any

_UNDIRECTED = {"additional_docs": "Undirected graphs only."}
_UNWEIGHTED = {"additional_docs": "Undirected graphs without weights only."}


def networkx_info() -> dict[str, Any]:
    """NetworkX calls this whenever it is imported."""
    return {
        "backend_name": "wordram",
        "project": "wordram",
        "package": "wordram",
        "short_summary": "Exact triangles, cores, trusses, closures and powers on 64-bit words.",
        "functions": {
            **{name: {} for name in ("triangles", "all_triangles", "k_truss", "jaccard_coefficient")},
            **dict.fromkeys(("clustering", "average_clustering"), _UNWEIGHTED),
            **dict.fromkeys(("transitivity", "core_number"), _UNDIRECTED),
            **{
                name: {}
                for name in ("transitive_closure", "transitive_closure_dag", "transitive_reduction", "power")
            },
        },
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
