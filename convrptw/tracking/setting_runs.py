"""A sweep's settings as MLflow runs of their own, each with the means of its jobs.

MLflow's page can group runs too, but only the hundred that it has loaded. The settings go to an
experiment of their own, under names that no job logs, so that no search for jobs finds them.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace

from convrptw.analysis.assessment import Assessment
from convrptw.analysis.curves import GapsAt, mean_gap_curves
from convrptw.analysis.grouping import Group
from convrptw.analysis.records import EXTRA_TRAVEL, RunRecord, mean_of
from convrptw.analysis.settling import count_at_reference
from convrptw.config.plain_values import digest
from convrptw.report.experiments.finding import reference_note
from convrptw.report.experiments.sections import KPIS, further_metrics
from convrptw.report.pictures.svg import colour
from convrptw.tracking.store import Batch, Point, Store
from convrptw.tracking.views import SETTINGS_OF, jobs_page, settings_page

_SOURCES = {"run": "best run seen", "proof": "optimum", "lns": "LNS"}  # other names are plain
_MEANS = {  # by the jobs' metric
    "gap": "mean_gap",
    "gap_nv": "extra_vehicles",
    EXTRA_TRAVEL: "extra_travel_pct",
    **{key: f"mean_{key}" for key in ("nv", "tt", "runtime", "effort", "time_to_best")},
}


def save_settings(store: Store, experiment: str, sweep: str, assessment: Assessment) -> str:
    """Replace what an earlier command of the sweep saved. Returns the page that shows them."""
    home = f"{experiment} settings"
    home_id = store.experiment_id(home)
    outdated = store.runs([home_id], **{SETTINGS_OF: sweep})
    for batch in _batches(store, sweep, assessment):
        content = digest(asdict(batch))
        same = (run for run in outdated if run.finished and run.tags.get("content") == content)
        if kept := next(same, None):
            outdated.remove(kept)
        else:
            tags = {**batch.tags, "kind": "setting", SETTINGS_OF: sweep, "content": content}
            store.end_run(store.start_run(home, replace(batch, tags=tags)), "finished")
    for run in outdated:
        store.delete_run(run.id)
    return settings_page(store, home_id, sweep)


def _batches(store: Store, sweep: str, assessment: Assessment) -> Iterator[Batch]:
    """The best comes last, so that it leads wherever MLflow shows the latest run first."""
    measure, curves = mean_gap_curves(assessment.groups, assessment.measure)
    verdicts = {one.baseline.label: "baseline" for one in assessment.comparisons}
    verdicts |= {one.group.label: one.verdict for one in assessment.comparisons}
    names = _short_names([group.label for group in assessment.groups])
    for place, group in reversed(list(enumerate(assessment.ranked))):
        runs = [run for run in group.runs if run.id]
        if not runs:
            continue
        page = jobs_page(store, sweep, group)
        sources = sorted({run.tags.get("reference_source", "") for run in group.finished} - {""})
        yield Batch(
            name=names[group.label],
            params={f"set.{key}": value for key, value in group.settings.items()},
            tags={
                "vs_baseline": verdicts.get(group.label),
                "gaps_against": ", ".join(map(_SOURCES.get, sources, sources)) or None,
                "mlflow.runColor": colour(place),  # as in the report; MLflow's own colours repeat
                "mlflow.note.content": (
                    f"[Open the runs of this setting]({page.removeprefix('/')})\n\n"
                    f"The metrics are means over {len(group.finished)} finished runs of "
                    f"{len(group.runs)}. {reference_note(group.finished)}"
                ),
            },
            metrics={key: _rounded(value) for key, value in _metrics(group, assessment).items()},
            curve=_points(curves.get(group.label, ()), measure),
        )


def _metrics(group: Group, assessment: Assessment) -> dict[str, float | None]:
    runs: Sequence[RunRecord] = group.finished
    names = _MEANS | {key: f"mean_{key}" for key in (*further_metrics(runs), *KPIS)}
    metrics = {
        "rank": assessment.ranks.get(group.label),
        **{name: mean_of(runs, key) for key, name in names.items()},
        "runs_finished": len(runs),
        "runs_unfinished": len(group.runs) - len(runs),
        "runs_at_reference": count_at_reference(runs),
    }
    if assessment.by_speed:
        metrics[f"{assessment.measure}_to_reach"] = assessment.costs[group.label]
    return metrics


def _points(curve: Sequence[GapsAt], measure: str) -> list[Point]:
    """The cost is the step, a whole number, since MLflow has no other logarithmic axis."""
    unit, factor = ("effort", 1) if measure == "effort" else ("microsecond", 1e6)
    names = [f"by_{unit}/{name}" for name in ("gap", "extra_vehicles", "extra_travel_pct")]
    by_step = {round(factor * spent): means for spent, *means in curve}
    return [
        Point(step=step, seconds_before_end=0, values=dict(zip(names, map(_rounded, means))))
        for step, means in by_step.items()
    ]


def _short_names(labels: Sequence[str]) -> Mapping[str, str]:
    """`gamma=20` for `ts.gamma=20` where that stays unique, since the charts cut names short."""
    short = {label: re.sub(r"(?<!\S)[\w.]+\.(?=\w+=)", "", label) for label in labels}
    return short if len(set(short.values())) == len(labels) else dict(zip(labels, labels))


def _rounded(value: float | None) -> float | None:
    """The table prints every digit, in columns that then cut a number before its point."""
    if value is None:
        return None
    if abs(value) >= 1000:
        return round(value, 1 if abs(value) < 1e5 else None)
    return round(value, 4) if abs(value) >= 0.01 else float(f"{value:.2g}")
