"""This module reads from the config what a study compares, and gives the study its name.

A trial tries one *setting*, which is a choice of values for the solver's parameters. The *starting
setting* is the solver's own config, and the *space* is the settings that may be tried. The
*evaluator* runs a setting on the cases and scores it.

A study's *definition* is a digest (a short hash) of each thing that must stay the same for its
trials to be comparable. A command that resumes a study compares it with the stored one, and refuses
if they differ. So the way in which it is computed must never change.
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
    # These are the checked values of the config's `tune` section.
    options: TuneConfig
    evaluator: Evaluator
    space: Space
    train: CaseList
    test: CaseList

    @property
    def definition(self) -> dict[str, str]:
        """The digests, each under the name by which an error message says that it has changed."""
        scoring = asdict(self.evaluator)
        # A config key that a later release added has a *neutral value*, at which it changes no
        # result. `without_neutral_values` drops the keys that have that value, so older studies
        # keep their digests. Its second argument says which list of neutral values applies.
        solver = without_neutral_values(scoring.pop("solver"), "solver")
        # The objective's weights, such as `vehicle_cost`, are keys at the config's top level.
        weights = without_neutral_values(scoring.pop("objective"), "top level")
        parts = {
            "solver setting": solver,
            # The evaluator's remaining fields say how runs are scored. One of them, `lns_effort`,
            # has a neutral value, and comes from the config's section `reference`.
            "scoring": weights | without_neutral_values(scoring, "reference"),
            # Only each parameter's range or list of choices is digested. The space may also allow a
            # special value beside a range, such as `never`, or say that a parameter matters only
            # under some condition. Those change what is proposed, but no trial's score.
            "space": {each.name: distribution_to_json(each.distribution) for each in self.space},
            "training set": [
                # The fingerprint is a digest of the instance's data. `size_ratio` is the case's
                # customers divided by those of the smallest training size, and `limit_ratio` is the
                # factor by which its runs get more effort or time. Both are 1 at the smallest size.
                # There the factor is left out, so a study of one size has the digest that it had
                # before these ratios existed.
                (case.fingerprint, case.seed, *([case.limit_ratio] if case.size_ratio != 1 else []))
                for case in self.train
            ],
            "seed": self.config.seed,
        }
        return {name: digest(part) for name, part in parts.items()}

    @property
    def name(self) -> str:
        """The value of `tune.name`, or else a name that changes whenever the definition does."""
        return self.options.name or f"{self.config.solver_name}_{digest(self.definition)[:6]}"


def read_study(config: Config) -> Study:
    """Read and check the config, so that no mistake in it waits for the first run in a worker."""
    options = read_tune_config(config)
    # `with_defaults` adds the constructor's defaults for parameters that the config leaves out.
    starting_setting = with_defaults(config.values["solver"])
    evaluator = make_evaluator(config, options)
    space = read_space(options.space, starting_setting)
    train, test = train_and_test(config.values["instance"], options)
    # This task is made only because making one checks the seed, `consistent` and the weights.
    evaluator.task(train[0], config.seed)
    return Study(config, options, evaluator, space, train, test)
