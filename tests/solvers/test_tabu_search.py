import random
from dataclasses import asdict

import pytest

from convrptw import InputError, generate, solve
from convrptw.solvers.tabu import TabuSearch
from experiments.instances import cases, ts_setting
from tests.solvers.recompute import search_after

SUBTLE = ("adopt_routes", "forgetful_list", "most_ejected", "vehicle_must_pay")  # tested apart


@pytest.fixture(scope="module")
def week():
    return generate("RC107", customers=25)


def moves_and_gains(result):
    uses = [count for name, count in result.outcome.metrics.items() if name.endswith("/uses")]
    return uses, [best.objective for best in result.outcome.history]


def course(result):
    return result.solution, result.outcome.metrics


@pytest.mark.parametrize(
    ("group", "consistent", "stride"),
    [("edge", True, 1), ("edge", False, 1), ("n10", True, 1), ("n10", False, 3)],
)
def test_reaches_the_proven_optima(group, consistent, stride):
    for case in cases(group, consistent)[::stride]:
        optimum = case.objective
        result = solve(case.instance, iterations=200_000, target=optimum, consistent=consistent)
        assert result.objective == pytest.approx(optimum, abs=1e-6), case.instance.name


@pytest.mark.parametrize(
    "change",
    [
        {"alpha": 40},
        {"beta": 40},
        {"gamma": 40},
        {"delta": 40},
        {"tenure_inter": 5},
        {"tenure_intra": 0},
        {"neighbours": 3},
        {"tabu_if_either": False},
        *({key: value} for key, value in ts_setting("literal").items() if key not in SUBTLE),
    ],
    ids=str,
)
def test_each_parameter_changes_the_moves_made(week, change):
    def moves(**parameters):
        return moves_and_gains(solve(week, iterations=300, **{"gamma": 25} | parameters))

    assert moves(**change) != moves()


@pytest.mark.parametrize(
    ("threshold", "operator"),
    [
        ("alpha", "exchange"),
        ("beta", "two_exchange"),
        ("gamma", "ejection_chain"),
        ("delta", "refactibilization"),
    ],
)
def test_an_operator_waits_for_its_threshold(week, threshold, operator):
    def tries(value):
        result = solve(week, iterations=50, **{threshold: value})
        return result.outcome.metrics[f"operator/{operator}/tries"]

    assert tries(50) == tries("never") == 0
    assert tries(0) >= 49


@pytest.mark.parametrize("off", ["relocate", "intra_relocate", "two_opt", "or_opt"])
def test_an_operator_that_is_switched_off_makes_no_move(off):
    metrics = solve(generate("R204", customers=45), iterations=40, **{off: False}).outcome.metrics
    names = ("relocate", "intra_relocate", "two_opt", "or_opt")
    assert [name for name in names if not metrics[f"operator/{name}/uses"]] == [off]


def test_the_defaults_are_the_papers_setting():
    others = {"time_limit": None, "iterations": None, "effort": None, "cache": True}
    assert asdict(TabuSearch()) == ts_setting("paper") | others


def test_the_literal_search_ejects_until_the_best_plan_improves():
    def ejections(name):  # three customers are at their optimum long before TWI is 250
        result = solve(generate("R101", customers=3), iterations=300, **ts_setting(name))
        return result.outcome.metrics["operator/ejection_chain/tries"], result.iterations_to_best

    assert ejections("paper")[0] == 1
    tries, last_improvement = ejections("literal")
    assert tries == 300 - max(last_improvement, 0) - 250


def test_adopted_routes_make_a_best_plan_that_the_search_never_visited():
    def objective(adopt):  # one driver, whose days are shaken in every iteration
        instance = generate("R204", customers=20)
        return solve(instance, iterations=8, gamma=0, adopt_routes=adopt).objective

    assert objective(True) < objective(False)


def test_the_number_of_ejected_customers_has_its_limit():
    def effort(most):
        run = search_after(generate("R204", customers=12), 2, gamma=0, most_ejected=most)
        return run.journal.effort

    assert effort(1) != effort(12) == effort("all")


def test_settings_with_the_same_effect_search_alike(week):
    rng, courses, repeats = random.Random(0), {}, 0
    options = {"alpha": [2, 3, "never"], "delta": [3, 9], "gamma": [3, "never"], "repairs": [1, 4]}
    options |= {"restart_twi": [True, False], "relocate": [True, False]}
    for _ in range(60):
        search = TabuSearch(iterations=30, **{key: rng.choice(of) for key, of in options.items()})
        effect, found = str(search.in_effect()), moves_and_gains(solve(week, search))
        repeats += effect in courses
        assert courses.setdefault(effect, found) == found
    assert repeats > 20


@pytest.mark.parametrize("neighbours", [None, 8])
def test_the_cache_saves_effort_and_changes_nothing_else(neighbours):
    instance = generate("R101", customers=60)
    cached, plain = (
        solve(instance, iterations=150, cache=cache, neighbours=neighbours)
        for cache in (True, False)
    )
    assert course(cached) == course(plain)
    assert cached.outcome.effort < plain.outcome.effort / 2


def test_starts_from_earliest_time_sequential_insertion(tiny):
    # By opening time: B, C, A, D. C and A are late after B; D is late after either.
    assert solve(tiny, iterations=0).solution.routes == (
        ((2,), ()),
        ((3, 4), (4,)),
        ((1,), (1,)),
    )


@pytest.mark.parametrize(
    "bad",
    [
        *({"tenure_inter": -1}, {"alpha": 2.5}, {"gamma": True}, {"neighbours": 0}, {"alpah": 1}),
        *(
            {"beta": "all"},
            {"repairs": 0},
            {"two_opt": 1},
            {"pool_share": 1},
            {"tenure_intra": 10**7, "forgetful_list": False},
        ),
    ],
)
def test_a_bad_parameter_is_named(tiny, bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        solve(tiny, **bad)
