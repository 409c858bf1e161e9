"""A real coordinator and real workers on loopback, and Debian's Chromium to look at them."""

import http.client
import json
import os
import ssl
import subprocess
import time
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Playwright

ROOT = Path(__file__).resolve().parents[3]
BINARIES = Path(os.environ.get("FORTHWITH_BINARIES", ROOT / "target/release"))
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("FORTHWITH_")}
FIB = ROOT / "tst/FIB.tst"
# The full search of FIB goes on for as long as any test needs.
ENDLESS = ("--strategy", "full", "--time", "10m")


def launch(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path="/usr/bin/chromium")


def coordinator(*arguments: str | Path, folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    command = [BINARIES / "coordinator", *arguments]
    return subprocess.run(
        command, capture_output=True, text=True, env=ENVIRONMENT, cwd=folder, timeout=300, check=False
    )


class Cluster:
    """Ends every process that it started when its `with` block does."""

    def __init__(self, folder: Path, *options: str | Path, token: str = "") -> None:
        self.environment = ENVIRONMENT | {"FORTHWITH_TOKEN": token}
        self.processes: list[subprocess.Popen[bytes]] = []
        self.log = folder / "coordinator.log"
        addresses = ["--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"]
        self.server = self.start("coordinator", "serve", *addresses, "--state", folder / "state", *options)
        try:
            self.url, self.grpc = self.logged_url("serving the page"), self.logged_url("listening")
        except TimeoutError:
            self.__exit__()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.processes:
            process.kill()
            process.wait()

    def start(self, program: str, *arguments: str | Path) -> subprocess.Popen[bytes]:
        with self.log.with_stem(program).open("a") as log:
            command = [BINARIES / program, *arguments, "--log-format", "json"]
            self.processes.append(subprocess.Popen(command, stderr=log, env=self.environment))
        return self.processes[-1]

    def events(self) -> list[dict[str, object]]:
        """The whole lines of the coordinator's log."""
        return [json.loads(line) for line in self.log.read_text().split("\n")[:-1]]

    def logged_url(self, message: str) -> str:
        for _ in range(600):
            for event in self.events():
                if event["message"] == message:
                    return str(event["url"])
            time.sleep(0.05)
        raise TimeoutError(self.log.read_text())

    def worker(self, name: str, threads: int = 1) -> subprocess.Popen[bytes]:
        return self.start("worker", "--server", self.grpc, "--name", name, "--threads", str(threads))

    def run(self, *arguments: str | Path) -> str:
        """The output of a command that is pointed at this cluster."""
        done = coordinator(*arguments, "--server", self.grpc)
        assert done.returncode <= 1, done.stderr
        return done.stdout

    def submit(self, task: Path, *options: str) -> int:
        return int(self.run("submit", task, "--detach", *options))

    def request(
        self, path: str, headers: dict[str, str] | None = None, body: bytes | None = None, trust: Path | None = None
    ) -> tuple[int, str]:
        """A GET, or with a body a POST, as a script would send it."""
        place = urlsplit(self.url).netloc
        if trust:
            context = ssl.create_default_context(cafile=trust)
            connection: http.client.HTTPConnection = http.client.HTTPSConnection(place, timeout=60, context=context)
        else:
            connection = http.client.HTTPConnection(place, timeout=60)
        connection.request("GET" if body is None else "POST", path, body, headers or {})
        with connection.getresponse() as response:
            return response.status, response.read().decode()
