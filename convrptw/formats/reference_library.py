"""Reads and writes libraries of best known plans: the one that convrptw ships, and the user's own.

A run's gap is measured against a *reference*, and a library is one source of references. A
*problem* is an instance, the choice of the one-driver rule and an objective: its `ProblemKey`. An
entry has neither times nor costs on time, so a problem with such a cost finds none.
A library's file is in JSON Lines: `HEADER`, and then one `LibraryEntry` on each line.
"""

import json
import math
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from platformdirs import user_data_path

from convrptw.errors import InputError
from convrptw.formats import log
from convrptw.formats.json.document import present
from convrptw.formats.text import write_text
from convrptw.model.gap import TOLERANCE, ProblemKey, Reference
from convrptw.model.objective import Objective, Totals

HEADER = '{"format":"convrptw-library/1"}'
SHIPPED = Path(__file__).with_suffix(".jsonl")
SHIPPED_SIZES = (10, 20, 25, 50, 100)  # the customers of its instances: Solomon's, with seed 0

_warn_once = cache(log.warning)


@dataclass(frozen=True, kw_only=True)
class LibraryEntry:
    """The best known plan of one problem."""

    name: str  # for people; an entry is found by its key
    fingerprint: str
    consistent: bool
    vehicle_cost: float
    vehicles: int
    travel_time: float
    proven: bool  # to be optimal
    routes: list[list[list[int]]]  # by driver and day, the customers' nodes
    drivers: list[str] = field(default_factory=list)  # with a roster, whose routes they are

    @property
    def key(self) -> ProblemKey:
        return ProblemKey(self.fingerprint, self.consistent, self.vehicle_cost)

    @property
    def objective(self) -> float:
        return Objective(self.vehicle_cost).value(Totals(self.vehicles, self.travel_time))

    def improves_on(self, other: "LibraryEntry | None") -> bool:
        """Tell whether it has a better plan than the other, or the first proof of an equal one."""
        if other is None or self.objective < other.objective - TOLERANCE:
            return True
        return self.objective <= other.objective + TOLERANCE and self.proven and not other.proven


def own_library() -> Path:
    """The path of the user's library, to which `convrptw record` adds."""
    named = os.environ.get("CONVRPTW_LIBRARY")
    return Path(named).expanduser() if named else user_data_path("convrptw") / "library.jsonl"


def library_reference(key: ProblemKey) -> Reference | None:
    """Find the problem's best value in either library. If the user's is damaged, only warn."""
    entries = read_library(SHIPPED, key.fingerprint)
    try:
        entries += read_library(own_library(), key.fingerprint)
    except InputError as error:
        _warn_once(f"Your library of references is left out: {error}")
    known = best_entries(entries)
    best = known.get(key)
    # A consistent plan is also valid without the one-driver rule, but is not proven optimal there.
    stricter = known.get(key._replace(consistent=True))
    if stricter and (best is None or stricter.objective < best.objective - TOLERANCE):
        best = stricter
    if best is None:
        return None
    return Reference(
        objective=best.objective,
        vehicles=best.vehicles,
        travel_time=best.travel_time,
        kind="optimal" if best.proven and best.key == key else "best_known",
        found_by="library",
    )


def best_entries(entries: Iterable[LibraryEntry]) -> dict[ProblemKey, LibraryEntry]:
    """Keep the best entry of each problem."""
    best: dict[ProblemKey, LibraryEntry] = {}
    for entry in entries:
        if entry.improves_on(best.get(entry.key)):
            best[entry.key] = entry
    return best


def read_library(path: Path, fingerprint: str = "") -> list[LibraryEntry]:
    """Read all entries, or only those with this fingerprint. A missing file has none."""
    try:
        lines = path.read_bytes().strip().splitlines()
    except FileNotFoundError:
        return []
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if lines and lines[0] != HEADER.encode():
        raise InputError(f"{path}: not a library of references, whose first line is {HEADER}")
    # A fingerprint is an instance's digest. Looking for it in the raw line saves parsing the rest.
    wanted = fingerprint.encode()
    return [
        _parse(line, f"{path}, line {number}")
        for number, line in enumerate(lines[1:], start=2)
        if wanted in line and line.strip() and line != lines[0]  # files may be concatenated
    ]


def write_library(path: Path, entries: Iterable[LibraryEntry]) -> None:
    """Write the entries in a fixed order, so that a better plan changes only one line."""
    members = (present(**vars(entry) | {"drivers": entry.drivers or None}) for entry in entries)
    lines = sorted(json.dumps(each, separators=(",", ":")) for each in members)
    write_text(path.resolve(), "\n".join([HEADER, *lines, ""]))


def _parse(line: bytes, place: str) -> LibraryEntry:
    with suppress(TypeError, ValueError):
        match entry := LibraryEntry(**json.loads(line)):
            case LibraryEntry(fingerprint=str(), consistent=bool(), proven=bool()):
                amounts = (entry.vehicle_cost, entry.vehicles, entry.travel_time)
                are_sound = all(0 <= amount < math.inf for amount in amounts)
                if are_sound and entry.vehicles == len(entry.routes):
                    return entry
    raise InputError(f"{place}: the entry is damaged; delete the line")
