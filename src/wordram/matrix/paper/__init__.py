"""Bansal and Williams' methods that `method="auto"` never picks: bicliques and large subset tables."""

from wordram.matrix.paper._bicliques import biclique_partition, feder_motwani
from wordram.matrix.paper._products import by_subset_tables, through_bicliques
