"""Usage: compare.py LEVEL COMMAND...

Checks that the Python which COMMAND emulates picks LEVEL, refuses those above, and answers as this one does.
"""

import os
import subprocess
import sys
from pathlib import Path

LEVELS = ["portable", "avx2", "avx512"]
TESTS = str(Path(__file__).parents[1])
ANSWERS = "-c", f"import sys; sys.path.append({TESTS!r}); from support import answers; answers.main()"


def run(*command, level=""):
    return subprocess.run(command, env=os.environ | {"WORDRAM_ISA": level}, capture_output=True, text=True)


def lines(*command):
    process = run(*command)
    if process.returncode or not process.stdout:
        sys.exit(f"{' '.join(command)} ended with status {process.returncode}:\n{process.stderr}")
    return process.stdout.splitlines()


def main(level, *python):
    [picked] = lines(*python, "-c", "import wordram; print(wordram.info()['isa'])")
    if picked != level:
        sys.exit(f"picked {picked}, not {level}")
    lacking = LEVELS[LEVELS.index(level) + 1 :]
    for forced in lacking:
        errors = run(*python, "-c", "import wordram", level=forced).stderr
        if f"ImportError: WORDRAM_ISA={forced!r}, but this CPU" not in errors:
            sys.exit(f"{forced} was not refused:\n{errors}")
    native, emulated = lines(sys.executable, *ANSWERS), lines(*python, *ANSWERS)
    if different := [ours for ours, theirs in zip(native, emulated, strict=True) if ours != theirs]:
        sys.exit("\n".join(["these answers differ:", *different]))
    print(f"picked {level}, refused {' and '.join(lacking)}, and gave the same {len(native)} answers")


if __name__ == "__main__":
    main(*sys.argv[1:])
