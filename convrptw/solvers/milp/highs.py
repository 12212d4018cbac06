"""The HiGHS back end, which solves a `Programme` or writes it to a file."""

from pathlib import Path
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus

from convrptw.errors import InputError, SolverError
from convrptw.solvers.milp.programme import (
    ABSOLUTE_GAP,
    BackendAnswer,
    BackendListener,
    BackendRequest,
    Programme,
    require_accepted,
)

_STOPPED_BY = {
    HighsModelStatus.kOptimal: "finished",
    HighsModelStatus.kInfeasible: "finished",
    HighsModelStatus.kUnboundedOrInfeasible: "finished",
    HighsModelStatus.kTimeLimit: "time",
    HighsModelStatus.kSolutionLimit: "iterations",  # HiGHS reports its limit on nodes this way
    HighsModelStatus.kMemoryLimit: "memory",
    HighsModelStatus.kInterrupt: "interrupt",
}


def solve(
    programme: Programme, request: BackendRequest, listener: BackendListener
) -> BackendAnswer:
    """Solve the programme until it is finished, meets a limit, or the listener asks to stop."""
    highs = _copy(programme)
    options = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": ABSOLUTE_GAP,
        "time_limit": float(request.seconds),
        "mip_max_nodes": min(request.nodes, highspy.kHighsIInf),
        "threads": request.threads,
        "random_seed": request.seed,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    # The start maps the indices of the integer variables to their values in a known plan.
    if start := request.start:
        highs.setSolution(len(start), np.array(list(start), np.int32), list(start.values()))

    def report_progress(event: Any) -> None:
        state = event.data_out
        event.interrupt(listener.wants_stop(state.mip_dual_bound, state.mip_node_count))

    highs.cbMipImprovingSolution += lambda event: listener.found(event.data_out.mip_solution)
    highs.cbMipInterrupt += report_progress
    # Without a reset, HiGHS refuses a number of threads that differs from its last run's.
    highs.resetGlobalScheduler(True)
    highs.run()
    status = highs.getModelStatus()
    info = highs.getInfo()
    if status not in _STOPPED_BY:
        raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}")
    has_solution = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = highs.getSolution().col_value if has_solution else None
    return BackendAnswer(_STOPPED_BY[status], values, info.mip_dual_bound, info.mip_node_count)


def export(programme: Programme, path: Path) -> None:
    """Write the programme in the format that the path's suffix names: .lp or .mps."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Try the path in Python first, because HiGHS does not say why it cannot write.
        path.write_bytes(b"")
    except OSError as error:
        raise InputError(f"export: cannot write {path}: {error.strerror}") from error
    if _copy(programme).writeModel(str(path)) == highspy.HighsStatus.kError:
        raise SolverError(f"export: HiGHS could not write {path}")


def _copy(programme: Programme) -> Any:
    """Return a HiGHS that has the programme, but no options or callbacks of an earlier solve."""
    highs = highspy.Highs()
    highs.silent()
    require_accepted(highs.passModel(programme.getLp()))
    return highs
