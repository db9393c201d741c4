"""Weak and Szemerédi partitions, as Bansal and Williams use them.

`_weak` and `_szemeredi` split parts along cuts of the `_residuals`, until `_bounds` proves the error small.
Triangle removal, the estimate of triangles and the index of independent sets rest on them.
"""

from wordram.regularity.partitions._estimate import estimate_triangles
from wordram.regularity.partitions._independent_sets import IndependentSetIndex
from wordram.regularity.partitions._partition import szemeredi_partition, weak_partition
from wordram.regularity.partitions._removal import kept_pairs, remove_triangles
from wordram.regularity.partitions._results import Partition, SzemerediPartition
from wordram.regularity.partitions._szemeredi import MAX_PARTS, Bigraph
from wordram.regularity.partitions._weak import DensePairs, split_by_density
