import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from krigwell.core.execution import Job

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.register_profile("wide", settings.get_profile("seeded"), derandomize=False, max_examples=500)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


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
