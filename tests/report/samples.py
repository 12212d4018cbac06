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
