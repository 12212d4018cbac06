from dataclasses import dataclass


@dataclass(frozen=True)
class Comparison:
    kind: str
    metrics: dict[str, float]
