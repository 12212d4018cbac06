"""This module reads from the config what a study compares, and gives the study its name.

A study's *definition* is a digest of each thing that must stay the same for its trials to be
comparable. It is stored with the trials, so the way in which it is computed must never change.
"""

from dataclasses import asdict, dataclass

from optuna.distributions import distribution_to_json

from convrptw.config.digested import without_neutral_values
from convrptw.config.plain_values import digest
from convrptw.config.run_config import Config
from convrptw.tuning.cases import CaseList, train_and_test
from convrptw.tuning.evaluator import Evaluator, make_evaluator
from convrptw.tuning.space import Space, read_space, with_defaults
from convrptw.tuning.tune_config import TuneConfig, read_tune_config


@dataclass(frozen=True)
class Study:
    """All that the config says of a study. Its trials are in a `TrialStorage`."""

    config: Config
    options: TuneConfig
    evaluator: Evaluator
    space: Space
    train: CaseList
    test: CaseList

    @property
    def definition(self) -> dict[str, str]:
        """The digests, each under the name by which an error message says that it has changed."""
        scoring = asdict(self.evaluator)
        # A key that was added later is left out at the value that changes no result, so older
        # studies keep their digests. The second argument names the section of the config. What is
        # left of the evaluator then is how runs are scored, with the keys under `reference`.
        solver = without_neutral_values(scoring.pop("solver"), "solver")
        weights = without_neutral_values(scoring.pop("objective"), "top level")
        parts = {
            "solver setting": solver,
            "scoring": weights | without_neutral_values(scoring, "reference"),
            # A parameter may also take a word such as `never`, or matter only under a condition.
            # Those are left out: they change what is proposed, but no trial's score.
            "space": {each.name: distribution_to_json(each.distribution) for each in self.space},
            "training set": [
                # Larger instances get a longer limit, by `limit_ratio`. The smallest size has none
                # to add, so a study of one size has the digest that it had without such ratios.
                (case.fingerprint, case.seed, *([case.limit_ratio] if case.size_ratio != 1 else []))
                for case in self.train
            ],
            "seed": self.config.seed,
        }
        return {name: digest(part) for name, part in parts.items()}

    @property
    def name(self) -> str:
        return self.options.name or f"{self.config.solver_name}_{digest(self.definition)[:6]}"


def read_study(config: Config) -> Study:
    """Read and check the config, so that no mistake in it waits for the first run in a worker."""
    options = read_tune_config(config)
    starting_setting = with_defaults(config.values["solver"])
    evaluator = make_evaluator(config, options)
    space = read_space(options.space, starting_setting)
    train, test = train_and_test(config.values["instance"], options)
    evaluator.task(train[0], config.seed)  # A task checks the seed, the model and the objective.
    return Study(config, options, evaluator, space, train, test)
