"""What this package offers to the layers that rest on it. None of it is public."""

from wordram.regularity._blocks import Block, as_mask, places_in
from wordram.regularity._inputs import Labelled
from wordram.regularity._meter import DEFAULT_BUDGET, STEP, Meter, metered
from wordram.regularity._parameters import BLOCK_SIZE, Random, generator, positions_below, proper_fraction
from wordram.regularity.grid import placement
