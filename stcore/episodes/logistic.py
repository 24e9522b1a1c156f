"""A logistic model, as scikit-learn fits it in training."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class LogisticModel:
    bias: float
    # (feature's name, weight)
    weights: tuple[tuple[str, float], ...]

    def probability(self, features: Mapping[str, float]) -> float:
        score = self.bias + sum(weight * features[name] for name, weight in self.weights)
        return (1 + math.tanh(score / 2)) / 2


@cache
def read_model(path: Path) -> LogisticModel:
    numbers = json.loads(path.read_text(encoding="utf-8"))
    return LogisticModel(numbers.pop("bias"), tuple(numbers.items()))
