"""Kopelowitz and Vassilevska Williams' structures, which answer pairs of heavy sets beforehand."""

from wordram.sets.paper._heavy import frequent_rare_store, heavy_light_store
