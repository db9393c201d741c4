"""`biclusters`: the regular pieces of a large, sparse matrix that are worth a look.

`_climbing` goes from a row or a column to a dense rectangle, and `_search` decides where to start and what to
keep. `_certificates` trims each find until it is regular, and `_biclusters` is the public form.
"""

from wordram.regularity.clusters._biclusters import Biclusters, biclusters
