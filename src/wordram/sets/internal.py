"""What this package offers to the layers that rest on it. None of it is public."""

from wordram.sets._batches import BatchQueries
from wordram.sets._codes import ElementCodes
from wordram.sets._contents import (
    Contents,
    coded_contents,
    contents_of,
    contents_of_indicators,
    contents_of_pairs,
    grouped,
    named_contents,
)
from wordram.sets._keys import SetKeys
from wordram.sets._lists import SetLists, Vocabulary
