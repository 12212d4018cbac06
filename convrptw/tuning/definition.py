"""What one study compares, read from the config."""

from dataclasses import asdict, dataclass

from optuna.distributions import distribution_to_json

from convrptw.config.digested import digested_solver
from convrptw.config.plain_values import digest
from convrptw.config.run_config import Config
from convrptw.runs.references import reference_settings
from convrptw.tuning.cases import Case, train_and_test
from convrptw.tuning.evaluator import Evaluator, make_evaluator
from convrptw.tuning.space import Space
from convrptw.tuning.space_file import read_space, with_defaults
from convrptw.tuning.tune_config import TuneConfig, read_tune_config


@dataclass(frozen=True, kw_only=True)
class Study:
    config: Config
    settings: TuneConfig
    evaluator: Evaluator
    space: Space
    train: list[Case]
    test: list[Case]

    @property
    def definition(self) -> dict[str, str]:
        """Digests of all that must stay the same for trials to be comparable."""
        scoring = asdict(self.evaluator)
        parts = {
            "solver setting": digested_solver(scoring.pop("solver")),
            "scoring": scoring,
            # Words and conditions are left out: they change what is proposed, but no trial's score.
            "space": {
                name: distribution_to_json(each.distribution)
                for name, each in self.space.dimensions.items()
            },
            "training set": [
                (case.fingerprint, case.seed, *([case.limit_ratio] if case.size_ratio != 1 else []))
                for case in self.train
            ],
            "seed": self.config.seed,
        }
        if self.lns_effort is not None:  # only then, so that stored studies keep their digests
            parts["scoring"] = scoring | {"lns_effort": self.lns_effort}
        return {name: digest(part) for name, part in parts.items()}

    @property
    def lns_effort(self) -> float | None:
        return reference_settings(self.config).lns_effort

    @property
    def name(self) -> str:
        return self.settings.name or f"{self.config.solver_name}_{digest(self.definition)[:6]}"

    @property
    def unit(self) -> str:
        return self.evaluator.measure if self.evaluator.score == "reach" else "mean gap"


def read_study(config: Config) -> Study:
    settings = read_tune_config(config)
    evaluator = make_evaluator(config, settings)
    space = read_space(settings.space, with_defaults(evaluator.solver))
    train, test = train_and_test(config.values["instance"], settings)
    return Study(
        config=config, settings=settings, evaluator=evaluator, space=space, train=train, test=test
    )
