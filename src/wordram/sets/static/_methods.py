"""The methods of `SetFamily`: their options, checked, and the store that each builds."""

from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from wordram._native import I64
from wordram._runtime import Runner, byte_count, one_of, real_number, seed_word
from wordram.sets._contents import fill_store, read_store
from wordram.sets.packed.store import PackedStore
from wordram.sets.paper import frequent_rare_store, heavy_light_store
from wordram.sets.static._adaptive import adaptive_store
from wordram.sets.static._index import SetIndex
from wordram.sets.store import SetStore

Method: TypeAlias = Literal["auto", "packed", "heavy_light", "frequent_rare"]

_EXPONENTS = {"auto": (), "packed": (), "heavy_light": ("alpha",), "frequent_rare": ("alpha", "beta")}
_DEFAULT_ALPHA = 0.5
_ELEMENT_BYTES, _SET_BYTES, _SPARE_BYTES = 16, 48, 990_000
_RECORD_BYTES, _SCRATCH_BYTES = 16, 4  # for each set: in the store before any table, and for searches


class Options(NamedTuple):
    method: str
    memory: int | None
    alpha: float | None
    beta: float | None
    seed: int | None

    @property
    def has_heavy_sets(self) -> bool:
        """Answering their pairs is then the main stage of building."""
        return bool(_EXPONENTS[self.method])

    @property
    def asks_for_tables(self) -> bool:
        """They are then built at once."""
        return self.method != "auto" or bool(self.memory)


def checked_options(method: Any, memory: Any, alpha: Any, beta: Any, seed: Any) -> Options:
    one_of("method", method, _EXPONENTS)
    seed_word(seed)
    return Options(
        method,
        byte_count("memory", memory),
        _exponent("alpha", alpha, method),
        _exponent("beta", beta, method),
        seed,
    )


def _exponent(name: str, value: Any, method: str) -> float | None:
    if value is None:
        return None
    if name not in _EXPONENTS[method]:
        users = " or ".join(repr(user) for user, names in _EXPONENTS.items() if name in names)
        raise ValueError(f"{name} applies to method {users}, not {method!r}")
    exponent = real_number(name, value)
    if not 0 <= exponent <= 1:
        raise ValueError(f"{name} must be from 0 to 1, not {value}")
    return exponent


def spare_bytes(index: SetIndex, other_bytes: int) -> int:
    """What "auto" may still take by default, beside the index and these. Searches' scratch is set aside."""
    allowed = _ELEMENT_BYTES * index.lists.total + _SET_BYTES * index.lists.count + _SPARE_BYTES
    return allowed - index.nbytes - other_bytes - (0 if index.zeros else _SCRATCH_BYTES * index.lists.count)


def build_store(
    index: SetIndex, options: Options, label_bytes: int, runner: Runner, counted: I64 | None = None
) -> SetStore:
    """`counted` has the only pairs that it will be asked for, if those are known."""
    lists, vocabulary, memory = index.lists, index.vocabulary, options.memory
    if options.method == "auto":
        split = index.split(runner)
        if memory is None:
            memory = spare_bytes(index, label_bytes + _RECORD_BYTES * lists.count)
        return adaptive_store(split, vocabulary, max(memory, 0), runner, counted)
    seed = seed_word(options.seed)
    if options.method == "packed":
        store = PackedStore(len(lists.sizes), seed)
        fill_store(store, *read_store(index.holder, np.arange(store.slots)))
        return store
    alpha = _DEFAULT_ALPHA if options.alpha is None else options.alpha
    if options.method == "heavy_light":
        return heavy_light_store(lists, vocabulary, alpha, memory, seed, runner)
    return frequent_rare_store(lists, vocabulary, alpha, options.beta, memory, seed, runner)
