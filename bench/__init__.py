"""The benchmarks: `python -m bench --help`. They use wordram's public names only, so they run on any release.

`inputs` gives plain arrays. `jobs` says who races on them: wordram, the `rivals` that can be installed, and
our C `baselines`. `harness` times each side in a process of its own, and `report` writes tables and charts.
"""
