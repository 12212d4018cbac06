"""Logs a summary run for each of a sweep's settings, with the means of that setting's runs.

A *setting* is one combination of the values that the sweep compares, run on all its instances and
seeds. MLflow's page can group runs too, but only the hundred that it has loaded. The summaries go
to an experiment of their own, under names that no other run logs, so that no search for ordinary
runs finds them. Their tag `settings_of` names the sweep.

An `Assessment` ranks and compares the settings. It has a `Group` of runs for each, and its
`measure` says whether a search's cost is counted in effort or in seconds.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

from convrptw.analysis.assessment import Assessment
from convrptw.analysis.curves import GapsAt, mean_gap_curves
from convrptw.analysis.grouping import Group
from convrptw.analysis.metric_keys import KPIS, further_metrics
from convrptw.analysis.records import EXTRA_TRAVEL, mean_of
from convrptw.analysis.settling import count_at_reference
from convrptw.config.plain_values import digest
from convrptw.report.colours import colour
from convrptw.report.experiments.finding import reference_note
from convrptw.tracking.store import Batch, CurvePoint, OptionalMetrics, Store
from convrptw.tracking.views import jobs_page, settings_page

# How the column `gaps_against` words a reference's source, where the tag's own word is not plain.
_SOURCE_WORDS = {"run": "best run seen", "proof": "optimum", "lns": "LNS"}


def save_settings(store: Store, experiment: str, sweep: str, assessment: Assessment) -> str:
    """Log the summaries in place of those of the sweep's earlier commands. Return their page.

    A summary that has not changed is kept. It is recognised by the digest in its tag `content`.
    """
    own_experiment = f"{experiment} settings"
    own_id = store.experiment_id(own_experiment)
    outdated = store.runs(own_id, settings_of=sweep)
    for summary in _summaries(store, sweep, assessment):
        content = digest(asdict(summary))
        if same := [run for run in outdated if run.finished and run.tags.get("content") == content]:
            outdated.remove(same[0])
        else:
            tags = {**summary.tags, "kind": "setting", "settings_of": sweep, "content": content}
            store.end_run(store.start_run(own_experiment, replace(summary, tags=tags)), "finished")
    for run in outdated:
        store.delete_run(run.id)
    return settings_page(store, own_id, sweep)


def _summaries(store: Store, sweep: str, assessment: Assessment) -> Iterator[Batch]:
    """Yield the best setting last, so that it leads wherever MLflow shows the latest run first."""
    measure, curves = mean_gap_curves(assessment.groups, assessment.measure)
    # Each comparison judges one setting against a baseline, which is here another setting.
    verdicts = {one.baseline.label: "baseline" for one in assessment.comparisons}
    verdicts |= {one.group.label: one.verdict for one in assessment.comparisons}
    # The charts cut names short, so `ts.gamma=20` becomes `gamma=20` if all names stay distinct.
    names = [re.sub(r"(?<!\S)[\w.]+\.(?=\w+=)", "", group.label) for group in assessment.ranked]
    are_distinct = len(set(names)) == len(names)
    for place, group in reversed(list(enumerate(assessment.ranked))):
        if not any(run.id for run in group.runs):  # none of its jobs has started
            continue
        label = group.label
        finished = group.finished
        # This saves a view of the setting's own runs in MLflow's UI, and gives a relative link to
        # it.
        page = jobs_page(store, sweep, group).removeprefix("/")
        sources = sorted({run.tags.get("reference_source", "") for run in finished} - {""})
        yield Batch(
            name=names[place] if are_distinct else label,
            params={f"set.{key}": value for key, value in group.settings.items()},
            tags={
                "vs_baseline": verdicts.get(label),
                "gaps_against": ", ".join(_SOURCE_WORDS.get(one, one) for one in sources) or None,
                "mlflow.runColor": colour(place),  # as in the report; MLflow's own colours repeat
                "mlflow.note.content": (
                    f"[Open the runs of this setting]({page})\n\n"
                    f"The metrics are means over {len(finished)} finished runs of "
                    f"{len(group.runs)}. {reference_note(finished)}"
                ),
            },
            metrics=_metrics(group, assessment),
            curve=_curve_points(curves.get(label, ()), measure),
        )


def _metrics(group: Group, assessment: Assessment) -> OptionalMetrics:
    runs = group.finished
    # `nv` is the number of vehicles and `tt` the travel time. `further_metrics` are those beyond
    # the usual ones, such as a user's KPIs.
    averaged = ["nv", "tt", "runtime", "effort", "time_to_best", *further_metrics(runs), *KPIS]
    metrics = {
        "rank": assessment.ranks.get(group.label),
        "mean_gap": mean_of(runs, "gap"),
        "extra_vehicles": mean_of(runs, "gap_nv"),
        "extra_travel_pct": mean_of(runs, EXTRA_TRAVEL),
        **{f"mean_{key}": mean_of(runs, key) for key in averaged},
        "runs_finished": len(runs),
        "runs_unfinished": len(group.runs) - len(runs),
        "runs_at_reference": count_at_reference(runs),
    }
    # The settings are ranked by the effort or seconds that reaching the reference took.
    if assessment.by_speed:
        metrics[f"{assessment.measure}_to_reach"] = assessment.costs[group.label]
    return {key: _rounded(value) for key, value in metrics.items()}


def _curve_points(curve: Sequence[GapsAt], measure: str) -> list[CurvePoint]:
    """Turn the mean gaps by effort or by seconds into metrics by step.

    What was spent becomes the step, a whole number, since MLflow has no other logarithmic axis.
    """
    unit, factor = ("effort", 1) if measure == "effort" else ("microsecond", 1e6)
    names = [f"by_{unit}/{name}" for name in ("gap", "extra_vehicles", "extra_travel_pct")]
    by_step = {round(factor * spent): means for spent, *means in curve}
    return [
        CurvePoint(step=step, values=dict(zip(names, map(_rounded, means))))
        for step, means in by_step.items()
    ]


def _rounded(value: float | None) -> float | None:
    """Keep a few digits. The table prints all, and then cuts a long number before its point."""
    if value is None:
        return None
    if abs(value) >= 1000:
        return round(value, 1 if abs(value) < 1e5 else None)
    return round(value, 4) if abs(value) >= 0.01 else float(f"{value:.2g}")
