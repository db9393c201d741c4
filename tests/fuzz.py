"""Fuzz the readers, the loader and the parser of grammars: `python tests/fuzz.py SECONDS_EACH FOLDER`.

Each input is written to FOLDER before it runs, so that it outlasts a crash. Keep one that fails in
tests/io/fuzzed, under a name that starts with its target's.
"""

import faulthandler
import random
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

from support.fuzz_targets import TARGETS

HANG_SECONDS = 30


def main(seconds, folder):
    folder.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("error")
    for target, (make, run) in TARGETS.items():
        rng, outcomes, end = random.Random(), Counter(), time.monotonic() + seconds
        print(f"{target}: the input in hand is {folder / target}", flush=True)
        while time.monotonic() < end:
            (folder / target).write_bytes(content := make(rng))
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
            outcomes[run(content)] += 1
        print(f"{target}: {dict(outcomes)}")


if __name__ == "__main__":
    main(float(sys.argv[1]), Path(sys.argv[2]))
