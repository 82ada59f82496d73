import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def third_party_data():
    """The folder of other people's measurements, which the repository does not hold."""
    folder = Path(os.environ.get("DIAPIR_DATA") or ROOT.parent / "shared" / "data")
    if not folder.is_dir():
        pytest.skip("third-party data are not in the repository; set DIAPIR_DATA to their folder")
    return folder
