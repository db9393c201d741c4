"""A square matrix of steps, from a matrix, a relation or a graph, and the way back to that kind of answer."""

from typing import Any, NamedTuple

from wordram._data.door.matrices import axes_of, doubt_square
from wordram._runtime import Runner
from wordram.matrix._bitmatrix import BitMatrix, as_matrix
from wordram.matrix._rearranging import moved
from wordram.matrix._storage import Storage
from wordram.matrix.relation._axis import Axis
from wordram.matrix.relation._inputs import is_labelled
from wordram.matrix.relation._relation import Relation

_FOR_PAIRS = "; for a table of pairs, pass Relation(table)"


class Steps(NamedTuple):
    storage: Storage
    vertices: Axis | None  # None for a plain matrix

    def answer(self, storage: Storage) -> BitMatrix | Relation:
        if self.vertices is None:
            return BitMatrix._of(storage)
        return Relation._of(storage, self.vertices, self.vertices)

    def labels_at(self, positions: list[int]) -> list[Any]:
        return positions if self.vertices is None else list(self.vertices.labels[positions].tolist())


def on_one_axis(data: Any, noun: str, runner: Runner) -> Steps:
    if is_labelled(data):
        relation = Relation(data, threads=runner.threads)
        vertices, rows, columns = relation._sources.union(relation._targets, runner.quiet())
        return Steps(moved(relation._storage, rows, columns, (len(vertices),) * 2, runner.quiet()), vertices)
    try:
        matrix = as_matrix(data, runner)
    except TypeError as error:
        raise TypeError(f"{error}{_FOR_PAIRS}") from None
    if matrix.shape[0] != matrix.shape[1]:
        advice = _FOR_PAIRS if matrix.shape[1] <= 4 else ""
        raise ValueError(f"{noun} needs a square matrix, not one of shape {matrix.shape}{advice}")
    doubt_square(axes_of(data))
    return Steps(matrix._storage, None)
