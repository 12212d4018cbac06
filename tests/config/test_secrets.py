"""A password in the OSRM server's address is refused before any file holds it."""

import pytest

URL = "http://planner:hush@127.0.0.1:5000"
FILE = ["instance=file", "instance.path=week.csv", "experiment=own"]
WRITTEN = {
    "password": f"instance: {{osrm_url: '{URL}'}}",
    "query": "instance: {osrm_url: 'http://127.0.0.1:5000?key=hush'}",
    "referred to": f"server: '{URL}'\ninstance: {{osrm_url: '${{server}}'}}",
    "swept": f"hydra: {{sweeper: {{params: {{instance.osrm_url: 'null,{URL}'}}}}}}",
}


@pytest.mark.parametrize("written", WRITTEN)
@pytest.mark.parametrize("mode", [[], ["-m"], ["tune"]], ids=["run", "sweep", "tune"])
def test_a_password_in_a_config_file_is_saved_nowhere(command, home, written, mode):
    (home / "conf/experiment").mkdir(parents=True)
    (home / "conf/experiment/own.yaml").write_text(f"# @package _global_\n{WRITTEN[written]}\n")
    done = command(*mode, *FILE)
    assert done.status == 1
    assert "may hold no password" in done.err and "hush" not in done.err + done.out
    assert [path.name for path in home.iterdir()] == ["conf"]


def test_a_password_that_the_command_line_refers_to_is_saved_nowhere(command, home):
    done = command(*FILE[:2], f"+server='{URL}'", "instance.osrm_url=${server}")
    assert "may hold no password" in done.err
    assert list(home.iterdir()) == []
