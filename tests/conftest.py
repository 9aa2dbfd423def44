import signal

import pytest

# A shell starts its background jobs deaf to Ctrl-C, and the tests of it would then wait in vain.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def unlisted(monkeypatch):
    """Small problems get the search of larger ones, so that brute force can check that too."""
    monkeypatch.setattr("subdiv.planning.search.listing.MOST_SETS", 0)


@pytest.fixture(params=["listed", "searched"])
def either_way(request):
    if request.param == "searched":
        request.getfixturevalue("unlisted")
    return request.param
