"""How a call runs: threads, progress, Ctrl-C, memory limits and checks on options.

A job estimates its work with `costs`, cuts it into ranges (`ranges.py`), and gives a kernel and the cuts to
the call's `Runner` (`tasks.py`). Where one item may take any time, `resumable.py` runs workers that pause.
"""

from wordram._runtime.costs import SORT
from wordram._runtime.gate import Gate
from wordram._runtime.memory import affordable, require_batch, require_memory, total_bytes
from wordram._runtime.options import (
    byte_count,
    flag,
    one_of,
    optional_flag,
    real_number,
    seed_word,
    whole_number,
)
from wordram._runtime.progress import Progress
from wordram._runtime.ranges import (
    even_cuts,
    is_brief,
    is_slight,
    offset_cuts,
    offsets_of,
    rebatch,
    weighted_cuts,
    whole_blocks,
)
from wordram._runtime.resumable import Piece, run_workers, stream_workers
from wordram._runtime.system import (
    CLOSED_PIPE_STATUS,
    ERASE_LINE,
    TERMINATIONS,
    is_closed_pipe,
    is_descriptor,
    open_replaceable,
    replace_file,
)
from wordram._runtime.tasks import (
    ONE_THREAD,
    Runner,
    ScratchPool,
    default_threads,
    run_in_order,
    write_in_order,
)
