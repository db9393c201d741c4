"""What this package offers to the layers that rest on it. None of it is public."""

from wordram.io._atomic import replacing
from wordram.io._source import SAVED_MAGIC
