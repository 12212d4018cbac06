"""Serves MLflow's web interface (the UI) over a store, and makes links to its pages.

`convrptw ui` runs the server, on loopback only. While it runs, a note in the user's cache folder
gives its port, so that the links that other commands print lead to it. A *page* is the part of a
link that follows the server's address; `views.py` makes those.
"""

import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from http.client import HTTPConnection, HTTPException
from pathlib import Path

import psutil
from platformdirs import user_cache_path

from convrptw.config.plain_values import digest, without_credentials
from convrptw.errors import InputError
from convrptw.formats.text import write_text
from convrptw.tracking.liveness import Process
from convrptw.tracking.location import StoreLocation
from convrptw.tracking.store import StoreError

HOST = "127.0.0.1"
USUAL_PORT = 5000
PORTS_TRIED = 20
# The server may take this long to give its first answer.
START_SECONDS = 120
_SERVER_ENVIRONMENT = {
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",  # its job workers take 3 GB
    "MLFLOW_MODEL_CATALOG_URI": "",  # or it downloads a list of language models
}


def link(location: StoreLocation, page: str) -> str:
    """Return the link to a page. If no server is running, the command to start one follows it."""
    if location.is_server:
        return str(location).rstrip("/") + page
    if port := _announced_port(location):
        return f"http://{HOST}:{port}{page}"
    port = USUAL_PORT
    # No server is running, so the link names the port that `convrptw ui` would choose now.
    with suppress(InputError):  # a machine may let us listen on no port at all
        port = choose_port(None)
    option = "" if port == USUAL_PORT else f" --port {port}"
    return f"http://{HOST}:{port}{page} (first start: convrptw ui{option})"


def choose_port(wanted: int | None) -> int:
    """Return the wanted port if it is free, or any free one for 0.

    For None, it is the first free one from the usual port on, so that a link can foretell it.
    """
    usual_ports = range(USUAL_PORT, USUAL_PORT + PORTS_TRIED)
    # Port 0 asks the operating system for any free port.
    for port in [*usual_ports, 0] if wanted is None else [wanted]:
        try:
            with socket.create_server((HOST, port)) as probe:
                return probe.getsockname()[1]
        except (OSError, OverflowError) as error:
            refusal = error
    raise InputError(f"cannot listen on port {wanted}: {refusal}") from refusal


@contextmanager
def announcing(location: StoreLocation, port: int) -> Iterator[None]:
    """During the block, tell this user's other commands that this process serves the store."""
    note = _note_file(location)
    with suppress(InputError):
        write_text(note, json.dumps({"port": port, "process": asdict(Process.current())}))
    try:
        yield
    finally:
        if _announced_port(location) == port:  # a later server may have replaced the note
            with suppress(OSError):
                note.unlink()


def _announced_port(location: StoreLocation) -> int | None:
    """Return the port in the store's note, if the process that wrote the note is still alive."""
    with suppress(OSError, KeyError, TypeError, ValueError):
        note = json.loads(_note_file(location).read_bytes())
        process = Process(**note["process"])
        if process.is_local and process.is_alive:
            return int(note["port"])
    return None


def _note_file(location: StoreLocation) -> Path:
    store = location.file.resolve() if location.file else location
    return user_cache_path("convrptw") / f"ui/{digest(str(store))}.json"


@contextmanager
def serving(store_uri: str, port: int) -> Iterator[psutil.Popen]:
    """Run MLflow's server during the block, which begins once the server answers."""
    command = [sys.executable, "-m", "mlflow", "server"]
    command += ["--host", HOST, "--port", str(port), "--workers", "1"]
    # The URI may hold a password, and any user can read a command line.
    environment = _SERVER_ENVIRONMENT | os.environ | {"MLFLOW_BACKEND_STORE_URI": store_uri}
    # SIGTERM now acts like Ctrl-C, so that it stops the server too.
    previous_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        server = psutil.Popen(command, env=environment, stdout=output, stderr=subprocess.STDOUT)
        try:
            if not _answers_in_time(server, port):
                output.seek(0)
                last_lines = without_credentials("".join(output.readlines()[-3:]).strip())
                raise StoreError(f"the MLflow server did not start: {last_lines}")
            yield server
        finally:
            _stop_with_children(server)
            signal.signal(signal.SIGTERM, previous_handler)


def _answers_in_time(server: psutil.Popen, port: int) -> bool:
    deadline = time.monotonic() + START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        connection = HTTPConnection(HOST, port, timeout=5)
        with suppress(OSError, HTTPException), closing(connection):
            connection.request("GET", "/health")
            if connection.getresponse().status == 200:
                return True
        time.sleep(0.2)
    return False


def _stop_with_children(server: psutil.Popen) -> None:
    """Stop each process, since MLflow's command passes no signal on to the web server it starts."""
    processes = [server]
    with suppress(psutil.NoSuchProcess):
        processes += server.children(recursive=True)
    for stop in (psutil.Process.terminate, psutil.Process.kill):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                stop(process)
        _, processes = psutil.wait_procs(processes, timeout=5)  # those that are still alive
