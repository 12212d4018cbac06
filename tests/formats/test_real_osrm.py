"""Road times from a real osrm-routed on this machine, over a made-up map.

They skip unless it is on the PATH or named in CONVRPTW_OSRM_ROUTED. .ci/servers installs it.
"""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from convrptw.errors import InputError
from convrptw.formats.reading import read

SIDE, STEP = 5, 0.005  # a square of crossings, and the degrees between them
CROSSINGS = list(product(range(SIDE), repeat=2))
BLOCK_KM = 0.555


def map_text():
    """A grid at the equator. Its southern street runs east only, and out to a dead end."""
    places = [*CROSSINGS, (0, SIDE)]
    streets = [[(line, k) for k in range(SIDE + (line == 0))] for line in range(SIDE)]
    streets += [[(k, line) for k in range(SIDE)] for line in range(SIDE)]
    lines = [
        f'<node id="{number}" lat="{north * STEP}" lon="{10 + east * STEP}"/>'
        for number, (north, east) in enumerate(places, 1)
    ]
    for number, street in enumerate(streets, 1):
        lines += [f'<way id="{number}">', *(f'<nd ref="{places.index(p) + 1}"/>' for p in street)]
        lines += [f'<tag k="oneway" v="{"yes" if number == 1 else "no"}"/>']
        lines += ['<tag k="highway" v="residential"/></way>']
    return "\n".join(['<osm version="0.6">', *lines, "</osm>"])


@pytest.fixture
def serving(tmp_path):
    if not (found := shutil.which(os.environ.get("CONVRPTW_OSRM_ROUTED", "osrm-routed"))):
        pytest.skip("needs osrm-routed: put it on the PATH, or name it in CONVRPTW_OSRM_ROUTED")
    programs = Path(found).resolve().parent
    profiles = [*programs.parent.glob("share/profiles/car.lua")]
    profiles += programs.parent.glob("share/osrm*/profiles/car.lua")
    if not profiles:
        pytest.skip(f"needs OSRM's car.lua under {programs.parent / 'share'}")
    (tmp_path / "grid.osm").write_text(map_text())
    for name, *arguments in (
        ("osrm-extract", "-p", profiles[0], "grid.osm"),
        ("osrm-contract", "grid.osrm"),
    ):
        command = [programs / name, "-t", "1", *arguments]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    @contextmanager
    def serve(table_size):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        command = [
            programs / "osrm-routed",
            "-i",
            "127.0.0.1",
            "-p",
            str(port),
            "-t",
            "1",
            "grid.osrm",
        ]
        command += ["--max-table-size", str(table_size)]
        quiet = os.environ | {"DISABLE_ACCESS_LOGGING": "1"}
        with subprocess.Popen(command, cwd=tmp_path, env=quiet, stdout=subprocess.PIPE) as server:
            try:
                assert any(b"waiting for requests" in line for line in server.stdout)
                yield f"http://127.0.0.1:{port}"
            finally:
                server.kill()

    return serve


def test_a_week_by_road(serving, saved, tmp_path):
    def week(url, places):
        rows = [f"P{n}_{e},{n * STEP},{10 + e * STEP},1" for n, e in places]
        path = saved("\n".join(["id,lat,lon,Mon", "depot,0,10", *rows]))
        return read(path, capacity=99, osrm_url=url, osrm_cache_path=tmp_path / "roads")

    with serving(table_size=100) as url:
        whole = week(url, CROSSINGS[1:])
    with serving(table_size=4) as url:
        week(url, CROSSINGS[1:-1])
        paged = week(url, CROSSINGS[1:])
        with pytest.raises(InputError, match=r"P24_2 is 11\.1 km from the server's nearest road"):
            week(url, [(1, 1), (24, 2)])
        with pytest.raises(InputError, match=r"no road leads to P0_4\.9, or none back"):
            week(url, [(1, 1), (0, 4.9)])
        with pytest.raises(InputError, match="answered InvalidUrl"):
            week(f"{url}/osrm", [(1, 1)])
    assert week(url, CROSSINGS[1:]).fingerprint == paged.fingerprint == whole.fingerprint

    blocks = [north + east for north, east in CROSSINGS]
    np.testing.assert_allclose(paged.distance[0] / BLOCK_KM, blocks, rtol=0.01)
    assert paged.distance[1, 0] / BLOCK_KM == pytest.approx(3, rel=0.01)  # around the block
    speeds = 60 * paged.distance[0, 1:] / paged.travel[0, 1:]
    assert ((speeds > 15) & (speeds < 30)).all()


def test_a_url_that_is_too_long_is_halved(serving, saved, tmp_path):
    rows = [f"P{k},{STEP},{10 + k * STEP / 200:.6f},1" for k in range(1, 701)]  # along one street
    path = saved("\n".join(["id,lat,lon,Mon", f"depot,{STEP},10", *rows]))
    with serving(table_size=400) as url:
        instance = read(
            path, capacity=999, osrm_url=url, osrm_cache_path=tmp_path, osrm_table_size=1000
        )
    assert len(list(tmp_path.glob("*/*.npz"))) == 9  # pages of 350 places, out of 701
    assert instance.distance[0, 600] / BLOCK_KM == pytest.approx(3, rel=0.01)
