"""Run records and awkward text for the tests of reports."""

from convrptw.analysis.records import RunRecord

MARKUP = "=1+1 <img src=x onerror=alert(1)> *a_b* | 50% & $x^2$ #{~} \\input [l](u) 'q\""


def record(instance="A", nv=2, tt=100.0, seconds=1.0, state="finished", tags=None, **params):
    """A run on a draw such as `A` or `A-s1`. A `__` in a keyword stands for a dot."""
    params = {"consistent": "true", "vehicle_cost": "1000", "seed": "0"} | {
        key.replace("__", "."): str(value) for key, value in params.items()
    }
    objective = float(params["vehicle_cost"]) * nv + tt
    metrics = {"objective": objective, "nv": nv, "tt": tt, "time_to_best": seconds}
    return RunRecord(
        id="" if state == "missing" else f"run of {instance}",
        state=state,
        params={"instance.name": instance.partition("-")[0], **params},
        tags={"instance": instance, "fingerprint": instance, **(tags or {})},
        metrics=metrics if state == "finished" else {},
    )


def raced(instance, effort, limit, tags=None, **params):
    """A run that was to stop at the optimum, and needs this effort. Above the limit, it misses."""
    reached = effort <= limit
    tags = {"reference": "optimal", "stopped_by": "target" if reached else "effort", **(tags or {})}
    params = {"reference__stop": "true", "solver__effort": limit, **params}
    run = record(instance, tt=100 if reached else 110, tags=tags, **params)
    spent = min(effort, limit)
    run.metrics.update(effort=spent, runtime=spent / 1e6, gap=0 if reached else 100 * 10 / 2100)
    run.metrics.update(reference_objective=2100, reference_nv=2, reference_tt=100)
    if reached:
        run.metrics.update(effort_to_reference=effort, time_to_reference=effort / 1e6)
    return run
