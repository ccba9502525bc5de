import logging

import pytest


@pytest.fixture(autouse=True)
def _only_warnings(caplog):
    """A command that ran earlier in this process leaves the level at INFO."""
    caplog.set_level(logging.WARNING, "platoon_core")
