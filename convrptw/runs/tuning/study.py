"""What one study compares, read from the config."""

from dataclasses import asdict, dataclass
from typing import Any

from optuna.distributions import distribution_to_json

from convrptw.runs.config import Config
from convrptw.runs.sweeps.plans import digest
from convrptw.runs.tuning.cases import Case, list_cases, require_unseen
from convrptw.runs.tuning.judge import Judge, make_judge
from convrptw.runs.tuning.settings import Settings, read_settings
from convrptw.runs.tuning.space import Space, read_space


@dataclass(frozen=True, kw_only=True)
class Study:
    config: Config
    settings: Settings
    judge: Judge
    space: Space
    train: list[Case]
    test: list[Case]

    @property
    def start(self) -> dict[str, Any]:
        return {name: self.judge.solver[name] for name in self.space}

    @property
    def definition(self) -> dict[str, str]:
        """Digests of all that must stay the same for trials to be comparable."""
        scoring = asdict(self.judge)
        parts = {
            "solver setting": scoring.pop("solver"),
            "scoring": scoring,
            "space": {name: distribution_to_json(each) for name, each in self.space.items()},
            "training set": [(case.fingerprint, case.seed) for case in self.train],
            "seed": self.config.seed,
        }
        return {name: digest(part) for name, part in parts.items()}

    @property
    def name(self) -> str:
        return self.settings.name or f"{self.config.solver_name}_{digest(self.definition)[:6]}"

    @property
    def unit(self) -> str:
        return self.judge.measure if self.judge.score == "reach" else "mean gap"


def read_study(config: Config) -> Study:
    settings = read_settings(config)
    judge = make_judge(config, settings)
    space = read_space(settings.space, judge.solver)
    train = list_cases(config.values["instance"], settings.train)
    test = list_cases(config.values["instance"], settings.test)
    require_unseen(train, test)
    return Study(config=config, settings=settings, judge=judge, space=space, train=train, test=test)
