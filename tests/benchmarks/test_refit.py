import pytest

import wordram as wr
from wordram.matrix.product import _costs, _counts

from bench import refit

MODELS = {
    "boolean": (refit.boolean_samples, _costs.use_constants, _costs.FITTED[wr.info()["isa"]]),
    "counting": (
        refit.counting_samples,
        refit.use_counting_constants,
        (_counts._TILED_WORD, _counts._LONE_WORD, _counts._TABLE_ROW),
    ),
}


@pytest.mark.parametrize("model", MODELS)
def test_the_fit_finds_the_constants_behind_the_times(model):
    make_samples, use, constants = MODELS[model]
    samples = list(make_samples((64, 3000) if model == "boolean" else (64, 300)))
    estimates = [sample.estimate for sample in samples]
    before = [estimate() for estimate in estimates]
    planted = tuple(constant * (1.5 if place % 2 else 0.7) for place, constant in enumerate(constants))
    use(planted)
    try:
        times = [estimate() for estimate in estimates]
    finally:
        use(constants)
    found, old_error, new_error = refit.fit(estimates, times, use, constants)
    assert found == pytest.approx(planted, rel=0.01)
    assert old_error > 1.05 > new_error
    assert [estimate() for estimate in estimates] == before
    for sample in samples[:6]:
        assert refit.best_nanoseconds(sample.run) > 0
