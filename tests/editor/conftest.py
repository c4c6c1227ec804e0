import pytest

from .client import Client


@pytest.fixture
def fresh():
    """A server that has been sent nothing."""
    pytest.importorskip("pygls")
    with Client() as client:
        yield client


@pytest.fixture(scope="module")
def _running():
    pytest.importorskip("pygls")
    with Client() as client:
        yield client.start()


@pytest.fixture
def client(_running):
    """A server that a module's tests share, for a client with no capabilities."""
    _running.reset()
    return _running
