"""What a triangle method prepares: one or more walks, which share the triangles out among them."""

from typing import NamedTuple

from wordram._kernels.arrays import I32, I64
from wordram._kernels.triangle_walk import TriangleWalk


class Plan(NamedTuple):
    walk: TriangleWalk
    order: I32  # for each vertex of the walk, its position among the graph's labels
    work: I64  # nanoseconds to walk the vertices before each one, and all of them
    share: float = 1  # of the call's progress


def row_allowance(edges: int) -> int:
    """The bytes that optional bit rows may take."""
    return (32 << 20) + 4 * edges
