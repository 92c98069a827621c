import os
import re
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from krigwell.core.execution import Job

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.register_profile("wide", settings.get_profile("seeded"), derandomize=False, max_examples=500)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


def pytest_addoption(parser):
    parser.addoption("--without-qgis", action="store_true", help="skip the files that import QGIS or its GDAL")


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if report.failed and collector.config.getoption("without_qgis"):
        lacking = re.search(r"No module named '(qgis|osgeo)'$", report.longreprtext)
        if lacking:
            report.outcome, report.longrepr = "skipped", (str(collector.path), 0, f"It needs {lacking[1]}")
    return report


@pytest.fixture
def job():
    return Job()


@pytest.fixture(scope="session")
def field_data():
    """The folder of public data sets, which the project may not ship."""
    folder = os.environ.get("KRIGWELL_FIELD_DATA")
    if not folder:
        pytest.skip("KRIGWELL_FIELD_DATA does not name the folder of public data sets")
    return Path(folder)
