"""The format of `save` and `load`.

`_container.py` reads and writes named arrays, and each kind of object has a file that packs and unpacks it.
Unpacking checks all that the kernels trust.
"""

from wordram.io.binary._container import Parcel
from wordram.io.binary._saving import add_kind, load, save
