"""How a benchmark is described."""

from collections.abc import Callable, Collection, Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple


class Kind(StrEnum):
    OURS = "ours"  # the call that the ratios are about
    PYPI = "pypi"  # what a user can pip-install, with a short script around it if need be
    COMPILED = "compiled"  # a C program that pip cannot install
    VARIANT = "variant"  # no rival: another of our own ways, or a yardstick that does some other job


def unchanged(value: Any, *_: Any) -> Any:
    return value


class Side(NamedTuple):
    """One way to do a job. Sides of one name are routes of one program, which is given its fastest."""

    name: str
    kind: Kind
    # The timed call. It takes what `prepare` made of the input.
    run: Callable[[Any], Any]
    # Makes something small of the answer and the input, which must be equal on every side. A side whose
    # answer is of another sort asserts that it is right instead, and returns None.
    digest: Callable[[Any, Any], Any] = unchanged
    prepare: Callable[[Any], Any] = unchanged
    inputs: Collection[str] | None = None  # by default, all of the job's
    share: float = 1  # of the job that the call does, by which its time is divided


class Job(NamedTuple):
    key: str  # for the command line
    title: str
    about: str  # what is timed, for the page of figures
    inputs: Mapping[str, Callable[[], Any]]
    sides: Sequence[
        Side
    ]  # ours first, and then the likeliest winners, since they set the others' time limits
    # Says whether a digest agrees with what has been published for the input of this name.
    is_known_answer: Callable[[str, Any], bool] | None = None
    headline: bool = False  # whether the README shows it
    limit: float = 60  # seconds that a rival gets for one call
    turns: int = 3

    def sides_for(self, name: str) -> list[Side]:
        return [side for side in self.sides if side.inputs is None or name in side.inputs]


def ours(run: Callable[[Any], Any], digest: Callable[[Any, Any], Any] = unchanged, **rest: Any) -> Side:
    return Side("wordram", Kind.OURS, run, digest, **rest)
