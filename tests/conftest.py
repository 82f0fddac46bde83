import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data sets, whose terms keep them out of the repository."""
    folder = os.environ.get("WAVETAC_DATA")
    if not folder:
        pytest.skip("no public data: set WAVETAC_DATA to its folder")
    if not Path(folder).is_dir():
        pytest.fail(f"WAVETAC_DATA names {folder}, which is not a folder")
    return Path(folder).resolve()
