"""Products of bit rows. `_auto.py` prices the routes with `_costs.pyx`, and runs the cheapest.

The Boolean routes are `_four_russians`, `_sparse` and, for masks and thin shapes, `_subsets`. Each cuts the
product into tiles for the kernel beside it. `_counts.py` does the same for the integer products.
"""

from wordram.matrix.product._auto import least_cost, multiply
from wordram.matrix.product._counts import count, count_cost, first_witnesses
from wordram.matrix.product._four_russians import four_russians
from wordram.matrix.product._sparse import from_lists, listed_cost, sparse
from wordram.matrix.product._subsets import TableShape, best_shape, build_tables, masked
