import logging

import pytest


@pytest.fixture
def no_faults(caplog):
    """The server hides its own errors behind an apology, so a test must look in the log for them."""
    yield
    assert not [
        each.exc_text or each.exc_info for each in caplog.get_records("call") if each.levelno >= logging.ERROR
    ]
