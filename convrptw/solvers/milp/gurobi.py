"""The Gurobi back end."""

import math
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from convrptw.errors import SolverError
from convrptw.solvers.milp.programme import ABSOLUTE_GAP, Answer, Listener, Programme, Request


class GurobiUnavailableError(SolverError):
    """Gurobi is not installed, has no licence, or has one that does not admit the model."""


def solve(programme: Programme, request: Request, listener: Listener) -> Answer:
    try:
        import gurobipy

        environment = gurobipy.Env(params={"OutputFlag": 0})
    except Exception as error:  # an ImportError, or a GurobiError if the import succeeded
        raise GurobiUnavailableError(f"Gurobi cannot start: {error}") from error
    with environment, gurobipy.Model(env=environment) as model:
        try:
            return _optimise(model, programme, request, listener)
        except gurobipy.GurobiError as error:
            if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
                reason = f"Gurobi's licence does not admit {programme.size}"
                raise GurobiUnavailableError(reason) from error
            raise SolverError(f"Gurobi failed: {error}") from error


def _optimise(model: Any, programme: Programme, request: Request, listener: Listener) -> Answer:
    from gurobipy import GRB

    variables, nodes = _load(model, programme), 0
    model.setAttr("Start", [variables[i] for i in request.start], list(request.start.values()))
    model.Params.MIPGap, model.Params.MIPGapAbs = 0, ABSOLUTE_GAP
    model.Params.TimeLimit, model.Params.NodeLimit = request.seconds, request.nodes
    model.Params.Threads, model.Params.Seed = request.threads, request.seed
    bound = -math.inf

    def observe(model: Any, where: int) -> None:
        nonlocal bound, nodes
        if where == GRB.Callback.MIPSOL:
            listener.found(model.cbGetSolution(variables))
        elif where == GRB.Callback.MIP:
            bound = model.cbGet(GRB.Callback.MIP_OBJBND)
            nodes = int(model.cbGet(GRB.Callback.MIP_NODCNT))
        if listener.wants_stop(bound, nodes):
            model.terminate()

    model.optimize(observe)
    endings = {
        GRB.OPTIMAL: "finished",
        GRB.INFEASIBLE: "finished",
        GRB.INF_OR_UNBD: "finished",
        GRB.TIME_LIMIT: "time",
        GRB.NODE_LIMIT: "iterations",
        GRB.INTERRUPTED: "interrupt",
    }
    if model.Status not in endings:
        raise SolverError(f"Gurobi failed with status {model.Status}")
    return Answer(
        stopped_by=endings[model.Status],
        values=model.getAttr("X", variables) if model.SolCount else None,
        bound=model.ObjBound if model.SolCount else bound,
        nodes=int(model.NodeCount),
    )


def _load(model: Any, programme: Programme) -> list[Any]:
    variables = model.addMVar(
        len(programme.names),
        lb=np.array(programme.lower),
        ub=np.array(programme.upper),
        obj=np.array(programme.cost),
        vtype=np.where(programme.integral, "B", "C"),
    )
    shape = len(programme.senses), len(programme.names)
    matrix = csr_matrix((programme.coefficients, programme.columns, programme.row_starts), shape)
    model.addMConstr(matrix, variables, np.array(programme.senses), np.array(programme.right_sides))
    return list(variables.tolist())
