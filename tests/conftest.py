import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data sets, whose terms keep them out of the repository."""
    beside_clone = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("WAVETAC_DATA", beside_clone))
    if not folder.is_dir():
        pytest.skip("public data not found: set WAVETAC_DATA to its folder")
    return folder
