"""Grid regularity (Abboud, Fischer, Kelley, Lovett and Meka).

`_norms` measures it, `_increments` finds a denser rectangle where it fails, and `_rectangles` and `_cubes`
repeat that into the `_pieces` of `_decompose`. Detection, listing and enumeration of triangles rest on those.
"""

from wordram.regularity.grid._decompose import decompose, decompose_product, good_cube, good_rectangle
from wordram.regularity.grid._detection import find_triangle
from wordram.regularity.grid._enumeration import enumerate_triangles
from wordram.regularity.grid._increments import min_degree, sift, without_low_rows
from wordram.regularity.grid._listing import list_triangles
from wordram.regularity.grid._norms import grid_norm, is_regular, regular
from wordram.regularity.grid._pieces import (
    Decomposition,
    Piece,
    Pieces,
    ProductDecomposition,
    ProductPiece,
    check_condition,
    placed,
    placement,
)
from wordram.regularity.grid._rectangles import good_block
from wordram.regularity.grid._tiled_product import grid_witnesses, product_by_detection
