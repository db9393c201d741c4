"""What this package offers to the layers that rest on it. None of it is public."""

from wordram.io._atomic import Replacements
from wordram.io._readers import GraphFormat, Request, SetFormat, TextOptions
from wordram.io._reading import Reading
from wordram.io._source import SAVED_MAGIC
from wordram.io.binary import Parcel, add_kind
from wordram.io.text import Dialect, checked_dialect
