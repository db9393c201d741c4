"""Products of matrices in any storage. `_routes.py` prices the routes, and runs the cheapest.

`_by_rows.py` drives Gustavson's product, and estimates its work and its size. `_core.py` hands the dense core
of a skewed matrix to the bit-row routes of `product`. `_integers.py` gives counts and witnesses, by following
wedges where that beats those routes.
"""

from wordram.matrix.mixed_product._integers import count_dense, count_sparse, witnesses
from wordram.matrix.mixed_product._routes import multiply, product_cost
