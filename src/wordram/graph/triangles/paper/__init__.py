"""The papers' triangle methods, which run only by name."""

from wordram.graph.triangles.paper._four_russians import plan_four_russians
from wordram.graph.triangles.paper._methods import PAPER_METHODS
