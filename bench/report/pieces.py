"""Plot the biclusters of a real friendship graph: `python -m bench.report.pieces OUT.png`."""

import sys

import wordram as wr

from bench.inputs import public


def main(path: str) -> None:
    graph = wr.read_graph(public.entry("facebook_combined")["path"])
    pieces = wr.regularity.biclusters(graph)
    pieces.verify()
    print(pieces.summary())
    figure = wr.plot.decomposition(pieces).figure
    figure.set_size_inches(7, 5.8)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
