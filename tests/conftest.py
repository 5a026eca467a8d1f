import os
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from frontbench.engine.jobs import single_threaded

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    with single_threaded():
        yield


@pytest.fixture(scope="session")
def real_data():
    """A folder with an4/, noisex92/ and so on; docs/development.md lists what it holds."""
    folder = os.environ.get("ROBUST_FRONTENDS_DATA")
    if not folder:
        pytest.skip("set ROBUST_FRONTENDS_DATA to run the tests on real audio")
    return Path(folder)


@pytest.fixture
def server(tmp_path_factory, monkeypatch):
    """Serves ``server.folder`` at ``server.url``, on the loopback interface."""
    folder = tmp_path_factory.mktemp("site")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        yield SimpleNamespace(folder=folder, url=f"http://127.0.0.1:{http.server_port}")
        http.shutdown()
