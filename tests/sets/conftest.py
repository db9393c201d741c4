import pytest

from wordram.sets.joins import _sides
from wordram.sets.joins.finders import _routes
from wordram.sets.static import _pairing


def _only(plan):
    """That plan if it applies, and else counting, which always does."""

    def chosen(job):
        yield [0.0, *(list(plan(job)) or _routes.by_counting(job))][-1]

    return [chosen]


@pytest.fixture(
    params=[
        "auto",
        "prefixes",
        "counting",
        "scan",
        "product",
        "prefixes by size",
        "counting by size",
        "scan by size",
        "product by size",
        "queries",
    ]
)
def route(request, monkeypatch):
    """Send joins down each route in turn, whatever it costs."""
    name, _, by_size = request.param.partition(" ")
    if name == "queries":
        monkeypatch.setattr(_pairing, "_OUTWEIGHED", 0)
    elif name != "auto":
        monkeypatch.setattr(_routes, "PLANS", _only(getattr(_routes, f"by_{name}")))
        monkeypatch.setattr(_pairing, "_OUTWEIGHED", 10**12)
        monkeypatch.setattr(_sides, "_FEWEST_SORTED", 0 if by_size else 10**12)
        monkeypatch.setattr(_sides, "_LIKE_SIZES", 1)
