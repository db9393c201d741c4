"""Measuring. A `job` has inputs and sides. A `trial` times one side on one input, in a process of its own.

A `race` alternates the trials of an input's sides and checks their answers; `compare` alternates two builds.
This is not pytest-benchmark because a side must be stopped, or die, without ending the run, and because a
peak of memory belongs to a process.
"""
