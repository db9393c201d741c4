"""What this package offers to the layers that rest on it. None of it is public."""

from wordram.io._atomic import Replacements, is_descriptor
from wordram.io._readers import GraphFormat, Request, SetFormat
from wordram.io._reading import Reading
from wordram.io._source import SAVED_MAGIC
from wordram.io.text import checked_dialect
