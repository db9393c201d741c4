"""NetworkX's own tests, run against the backend. A declined call would fall back, so calls are counted."""

import json

from _wordram_hooks import networkx_info

PROGRAM = """
    import collections, functools, json, sys, pytest, wordram.networkx as backend

    reached, declined = collections.Counter(), collections.Counter()

    def counted(name, function):
        @functools.wraps(function)
        def call(*args, **kwargs):
            reached[name] += 1
            return function(*args, **kwargs)
        return call

    def can_run(name, args, kwargs, ask=backend.can_run):
        if (answer := ask(name, args, kwargs)) is not True:
            declined[answer] += 1
        return answer

    for name in {names}:
        setattr(backend, name, counted(name, getattr(backend, name)))
    backend.can_run = can_run
    subjects = "cluster", "core", "link_prediction", "dag", "triads", "clique", "distance_measures"
    modules = ["networkx.algorithms.tests.test_" + subject for subject in subjects]
    modules.append("networkx.algorithms.operators.tests.test_product")
    modules.append("networkx.algorithms.bipartite.tests.test_project")
    modules.append("networkx.algorithms.shortest_paths.tests.test_generic")
    modules.append("networkx.algorithms.centrality.tests.test_closeness_centrality")
    modules.append("networkx.algorithms.centrality.tests.test_harmonic_centrality")
    status = pytest.main(["-q", "-c", "/dev/null", "-p", "no:cacheprovider", "--pyargs", *modules])
    print(json.dumps([reached, declined]))
    sys.exit(status)
"""
LEAST_CALLS = {  # two thirds of what NetworkX 3.6.1 makes, since its tests may change
    **{"triangles": 10, "all_triangles": 5, "clustering": 36, "average_clustering": 14, "transitivity": 3},
    **{"core_number": 16, "k_truss": 5, "jaccard_coefficient": 4, "transitive_closure": 22},
    **{"transitive_closure_dag": 2, "transitive_reduction": 2, "power": 2, "k_core": 3},
    **{
        "generalized_degree": 5,
        "triadic_census": 150,
        "adamic_adar_index": 4,
        "resource_allocation_index": 4,
    },
    **{"projected_graph": 8, "weighted_projected_graph": 8},
    **{"find_cliques": 27, "square_clustering": 13, "closeness_centrality": 13, "harmonic_centrality": 7},
    **{"eccentricity": 955, "diameter": 672, "average_shortest_path_length": 4},
}


def test_networkx_passes_its_tests_on_the_backend(run_python):
    names = list(networkx_info()["functions"])
    process = run_python(
        PROGRAM.format(names=names),
        NETWORKX_TEST_BACKEND="wordram",
        NETWORKX_FALLBACK_TO_NX="1",
        PYTEST_DISABLE_PLUGIN_AUTOLOAD="1",
    )
    reached, declined = json.loads(process.stdout.splitlines()[-1])
    assert list(declined) == ["wordram counts hops, and has no weighted distances"]
    assert [name for name in names if reached.get(name, 0) < LEAST_CALLS[name]] == []
