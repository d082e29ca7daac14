"""Real servers on loopback, for tests and benchmarks."""

import contextlib
import os
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def panel_serve(port, app="app"):
    return [sys.executable, "-m", "panel", "serve", app, "--address", "127.0.0.1", "--port", str(port)]


def drylands_serve(port, *options):
    return [sys.executable, "-m", "drylands_app", "serve", "--port", str(port), *options]


def jupyter_lab(port):
    """Serves the current folder. The options stop JupyterLab itself from asking other hosts for news."""
    options = {
        "ServerApp": {"ip": "127.0.0.1", "port": port, "port_retries": 0, "allow_root": True},
        "IdentityProvider": {"token": "rain"},
        "LabApp": {
            "open_browser": False,
            "news_url": None,
            "extension_manager": "readonly",
            "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        },
    }
    flags = [f"--{app}.{name}={value}" for app, values in options.items() for name, value in values.items()]
    return [sys.executable, "-m", "jupyterlab", *flags]


class Server:
    """A server process, from `with` until the block ends."""

    def __init__(self, command, port, cwd=ROOT, **environment):
        self.command, self.port, self.cwd = command, port, cwd
        self.environment = os.environ | {"PYTHONUNBUFFERED": "1"} | environment
        self.url = f"http://localhost:{port}/app"

    def __enter__(self):
        self._log = tempfile.TemporaryFile("a+")
        self.process = subprocess.Popen(
            self.command, cwd=self.cwd, env=self.environment, stdout=self._log, stderr=subprocess.STDOUT
        )
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.port), 1):
                return self
            time.sleep(0.02)
        log = self.log()
        self.__exit__()
        raise RuntimeError(f"The server did not start:\n{log}")

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(5)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._log.close()

    def log(self):
        self._log.seek(0)
        return self._log.read()


def own_app():
    """`own_app.py`, served as its author would."""
    port = free_port()
    server = Server(panel_serve(port, "tests/browser/own_app.py"), port)
    server.url = f"http://localhost:{port}/own_app"
    return server
