"""Settings shared by the unit tests and the notebook checks."""

import os

from hypothesis import settings

# A difference from the paper must fail here, whatever the shell has set.
os.environ["SARGENT89_EXPLORE"] = "0"
# The matrices are small, so threads only get in each other's way.
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
