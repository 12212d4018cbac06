"""The Gurobi back end, which solves a `Programme` if Gurobi is installed and its licence admits it.

`gurobipy` is imported only inside functions, because some platforms do not have it.

A `Programme` is stored as a HiGHS model, so it is copied into Gurobi first.
"""

import tempfile
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from convrptw.errors import SolverError
from convrptw.solvers.milp.programme import (
    ABSOLUTE_GAP,
    BackendAnswer,
    BackendListener,
    BackendRequest,
    Programme,
)

_EVALUATION_TERMS = (
    "Gurobi's evaluation licence: no production use, no published benchmarks;"
    " solver.backend=highs has no such terms"
)
# Why a run stopped, by the name of Gurobi's status. Some of these limits can be set only by a
# user's gurobi.env file.
_STOPPED_BY = {
    "OPTIMAL": "finished",
    "INFEASIBLE": "finished",
    "INF_OR_UNBD": "finished",
    "TIME_LIMIT": "time",
    "NODE_LIMIT": "iterations",
    "ITERATION_LIMIT": "iterations",
    "WORK_LIMIT": "work",
    "MEM_LIMIT": "memory",
    "SOLUTION_LIMIT": "solutions",
    "USER_OBJ_LIMIT": "objective",
    "CUTOFF": "objective",
    "INTERRUPTED": "interrupt",
}


class GurobiUnavailableError(SolverError):
    """Gurobi is not installed, has no licence, or has one that does not admit the model."""


def solve(
    programme: Programme, request: BackendRequest, listener: BackendListener
) -> BackendAnswer:
    """Solve the programme until it is finished, meets a limit, or the listener asks to stop."""
    try:
        import gurobipy

        environment, licence = _start_environment()
    except Exception as error:  # an ImportError, or a GurobiError if the import succeeded
        raise GurobiUnavailableError(f"Gurobi cannot start: {error}") from error
    try:
        with environment, gurobipy.Model(env=environment) as model:
            answer = _optimise(model, _load(model, programme), request, listener)
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            reason = f"Gurobi's licence does not admit {programme.size_label}"
            raise GurobiUnavailableError(reason) from error
        if error.errno != gurobipy.GRB.Error.OUT_OF_MEMORY:
            raise SolverError(f"Gurobi failed: {error}") from error
        answer = BackendAnswer("memory")  # the listener has been told of every plan and bound
    return answer._replace(licence=licence)


def _start_environment() -> tuple[Any, str | None]:
    """Return a silent environment, and its terms if it has the licence that comes with gurobipy."""
    import gurobipy

    # Only the opening lines of the log say which licence was found.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "gurobi.log")
        environment = gurobipy.Env(params={"OutputFlag": 1, "LogToConsole": 0, "LogFile": str(log)})
        environment.setParam("OutputFlag", 0)
        environment.setParam("LogFile", "")
        is_evaluation = b"Restricted license" in log.read_bytes()
    return environment, _EVALUATION_TERMS if is_evaluation else None


def _load(model: Any, programme: Programme) -> Any:
    """Copy the programme into Gurobi's empty model, and return that model's variables in order."""
    programme.ensureRowwise()  # type: ignore[attr-defined]
    lp = programme.getLp()
    types = np.where(np.array(lp.integrality_, int), "B", "C")  # our only integers are binaries
    variables = model.addMVar(lp.num_col_, lp.col_lower_, lp.col_upper_, lp.col_cost_, types)
    rows = lp.a_matrix_
    matrix = csr_matrix((rows.value_, rows.index_, rows.start_), (lp.num_row_, lp.num_col_))
    # HiGHS gives each row two bounds, and Gurobi a sense and one right-hand side.
    lower, upper = np.array([lp.row_lower_, lp.row_upper_])
    senses = np.select([lower == upper, np.isfinite(upper)], ["=", "<"], ">")
    model.addMConstr(matrix, variables, senses, np.where(senses == ">", lower, upper))
    return variables.tolist()


def _optimise(
    model: Any, variables: list[Any], request: BackendRequest, listener: BackendListener
) -> BackendAnswer:
    """Run Gurobi on a loaded model, and translate how it ended."""
    from gurobipy import GRB

    for index, value in request.start.items():
        variables[index].Start = value
    options = model.Params
    options.MIPGap = 0
    options.MIPGapAbs = ABSOLUTE_GAP
    options.TimeLimit = request.seconds
    options.NodeLimit = request.nodes
    options.Threads = request.threads
    options.Seed = request.seed
    bound = -inf
    nodes = 0

    def report_progress(model: Any, where: int) -> None:
        nonlocal bound, nodes
        if where == GRB.Callback.MIPSOL:
            listener.found(model.cbGetSolution(variables))
        elif where == GRB.Callback.MIP:
            bound = model.cbGet(GRB.Callback.MIP_OBJBND)
            nodes = int(model.cbGet(GRB.Callback.MIP_NODCNT))
        if listener.wants_stop(bound, nodes):
            model.terminate()

    model.optimize(report_progress)
    by_status = {getattr(GRB, status): reason for status, reason in _STOPPED_BY.items()}
    stopped_by = by_status.get(model.Status, "precision")  # the others are numerical trouble
    values = None
    if model.SolCount:
        values = model.getAttr("X", variables)
        bound = bound if stopped_by == "precision" else model.ObjBound
    elif stopped_by == "finished" and options.Cutoff < GRB.INFINITY:
        stopped_by = "objective"  # it has only shown that no plan beats the cutoff
    return BackendAnswer(stopped_by, values, bound, int(model.NodeCount))
