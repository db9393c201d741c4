"""What Theorems 4.2 and 5.1 of Bansal and Williams share: a weak partition and its dense pairs."""

from functools import partial

from wordram._runtime.memory import affordable
from wordram._runtime.ranges import even_cuts
from wordram._runtime.tasks import Runner
from wordram.matrix._rows import Words, blank_words
from wordram.matrix._subsets import best_shape, build_tables
from wordram.regularity._blocks import Block
from wordram.regularity._meter import Meter
from wordram.regularity._parameters import Random
from wordram.regularity._weak import Certified, weakly_regular

_MAX_PARTS = 64  # no answer depends on reaching eps
_TABLE_BYTES = 64 << 20


def split_by_density(block: Block, eps: float, rng: Random, meter: Meter) -> tuple[Certified, Block, Block]:
    """A weak partition, and the ones in its dense pairs and in its sparse ones."""
    partition = weakly_regular(block, eps, _MAX_PARTS, rng, meter)
    residual = partition.residual
    dense = block.within(residual.row_parts, residual.col_parts, residual.densities > eps ** (1 / 3))
    return partition, dense, block.holding((block.matrix ^ dense.matrix)._words)


class DensePairs:
    """Theorem 4.1. A table entry spans whole rows, so one set of tables serves all the pairs."""

    def __init__(self, block: Block, queries: int, meter: Meter) -> None:
        """No more entries are built than that many queries would read."""
        self._height, self._words, self._tables, self.nbytes = block.height, block.words.shape[1], None, 0
        if block.ones:
            most = min(affordable(_TABLE_BYTES) // (8 * self._words), queries * block.height // 8)
            shape = best_shape(block.height, most, 0.5)
            self._tables = build_tables(block.words, shape, meter.runner)
            self.nbytes = 8 * self._words * (block.height + shape.entries(block.height))

    def rows_that_meet(self, us: Words, vs: Words, runner: Runner) -> Words:
        """For each query, those of its rows u that have a one in its columns v."""
        meeting = blank_words(len(us), self._height)
        if self._tables is not None:
            task = partial(self._tables.rows_that_meet, us, vs, meeting)
            runner.run(task, even_cuts(len(us), self._height * (1 + self._words / 16)))
        return meeting
