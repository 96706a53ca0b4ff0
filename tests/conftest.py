import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from mmsc_geo_cli.app import app

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real networks, which is not part of the project."""
    if not os.environ.get("MMSC_GEO_DATA"):
        pytest.skip("MMSC_GEO_DATA is not set")
    return Path(os.environ["MMSC_GEO_DATA"]).resolve()


@pytest.fixture(scope="session")
def sample():
    return Path(__file__).parents[1] / "sample_data"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command in an empty folder, and checks its exit status. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def invoke(*words, status=0):
        result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke
