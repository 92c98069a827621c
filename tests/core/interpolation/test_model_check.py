import pytest

from krigwell.core.execution import Job
from krigwell.core.interpolation.kriging import Kriging
from krigwell.core.interpolation.model_check import check_indicator_models, check_model
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.text import parse_model
from support.kriging import gaussian_fields, random_wells

MODEL = parse_model("nugget(0.02) + spherical(sill=1, range=700)")


def warnings(model, count, fields=20):
    coords = random_wells(count).coords
    jobs = [Job() for _ in range(fields)]
    for job, values in zip(jobs, gaussian_fields(MODEL, coords, fields)):
        check_model(Kriging(model), Samples(coords, values), job)
    return [text for job in jobs for text in job.warnings]


@pytest.mark.parametrize("count", [1, 2, 3, 5, 8, 15, 60, 500])
def test_the_right_model_passes(count):
    assert warnings(MODEL, count) == []


@pytest.mark.parametrize("count", [8, 60, 500])
@pytest.mark.parametrize(("factor", "words"), [(1e-3, "far too small"), (1e4, "far too large")])
def test_a_wrong_scale_is_found(count, factor, words):
    assert [words in text for text in warnings(MODEL.scaled(factor), count, 5)] == [True] * 5


def test_a_range_in_kilometres_is_found_though_the_sill_is_right():
    found = warnings(parse_model("spherical(sill=1, range=0.7)"), 150, 5)
    assert ["range or its nugget" in text for text in found] == [True] * 5


def test_a_trend_is_not_taken_for_error(job):
    coords = random_wells(40).coords
    samples = Samples(coords, gaussian_fields(MODEL, coords, 1)[0] + coords[:, 0])
    check_model(Kriging(MODEL, trend=1), samples, job)
    assert job.messages == []
    check_model(Kriging(MODEL), samples, job)
    assert len(job.warnings) == 1


def test_a_simulation_is_judged_by_its_models_shape_alone(job):
    coords = random_wells(150).coords
    indicator = Samples(coords, 1.0 * (gaussian_fields(MODEL, coords, 1)[0] > 0))
    check_indicator_models([parse_model("exponential(sill=0.0001, range=600)")], [indicator], job)
    assert job.messages == []
    check_indicator_models([parse_model("exponential(sill=0.25, range=60000)")], [indicator], job)
    assert "far too small" in job.warnings[0]
