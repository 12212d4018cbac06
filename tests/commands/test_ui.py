import socket
import subprocess
import sys
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest

from convrptw.errors import InputError
from convrptw.tracking import ui_server


def test_the_ui_serves_the_store_on_loopback_until_it_is_stopped(
    command, tracked, own_solver, monkeypatch
):
    command(own_solver("DriverEach"), "tracking.experiment=2025")
    [run] = tracked()
    argv = [sys.executable, "-m", "convrptw", "ui", "--port", "0"]
    with psutil.Popen(argv, stdout=subprocess.PIPE, text=True) as process:
        try:
            link = urlsplit(process.stdout.readline().removeprefix("Runs: ").strip())
            page = f"/experiments/{run.info.experiment_id}/runs?workflowType=machine_learning"
            assert link.fragment == f"{page}&viewStateShareKey=runs"
            servers = process.children(recursive=True)
            addresses = {use.laddr.ip for server in servers for use in server.net_connections()}
            assert addresses == {"127.0.0.1"}
            # The store's URI may hold a password.
            assert not [word for server in servers for word in server.cmdline() if "sqlite" in word]
            query = f"get-artifact?path=solution.json&run_uuid={run.info.run_id}"
            with build_opener(ProxyHandler({})).open(f"http://{link.netloc}/{query}") as reply:
                assert b"convrptw-solution/1" in reply.read()

            monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://{link.netloc}")
            assert command("solver=own", "tracking.experiment=2025").status == 0
            assert command("ui").out == f"Runs: {link.geturl()}\n"
            assert [run.info.status for run in tracked()] == ["FINISHED", "FINISHED"]

            swept = command("-m", "solver=own", "tracking.experiment=2025").out.splitlines()[-1]
            assert swept.startswith(f"Runs: http://{link.netloc}/#{page}&viewStateShareKey=sweep-")
            assert swept.count(" ") == 1

            # The server chooses where a new experiment's artifacts go, as it does in the UI.
            assert command("solver=own", "tracking.experiment=served").status == 0
            monkeypatch.delenv("MLFLOW_TRACKING_URI")
            assert command("draw").status == 0
            assert command("solver=own", "tracking.experiment=served").status == 0
            for served in tracked()[3:]:
                query = f"get-artifact?path=map.svg&run_uuid={served.info.run_id}"
                with build_opener(ProxyHandler({})).open(f"http://{link.netloc}/{query}") as reply:
                    assert b"<svg" in reply.read()
        finally:
            process.terminate()
        assert process.wait() == 0
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection((link.hostname, link.port))


def test_a_taken_port_is_avoided_unless_asked_for(monkeypatch):
    with socket.create_server((ui_server.HOST, 0)) as other:
        taken = other.getsockname()[1]
        monkeypatch.setattr(ui_server, "USUAL_PORT", taken)
        assert ui_server.choose_port(None) != taken
        with pytest.raises(InputError, match=f"cannot listen on port {taken}"):
            ui_server.choose_port(taken)


def test_without_a_store_none_is_made(command, home):
    done = command("ui")
    assert done.status == 1
    assert "no runs yet" in done.err
    assert list(home.iterdir()) == []
