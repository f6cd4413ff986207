"""Makes a failing trial small: fewer iterations, harts, features, items and changed parameters."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from .program import Item
from .trial import Trial

T = TypeVar("T")
PLAINEST = {"cores": 1, "threads": 1, "interrupt_budget": 0, "debug_slots": False, "paging": False}


class Shrinker:
    def __init__(self, trial: Trial, still_fails: Callable[[Trial], bool], seconds: float) -> None:
        self.trial, self.still_fails = trial, still_fails
        self.deadline = time.monotonic() + seconds

    def attempt(self, smaller: Trial) -> bool:
        if smaller == self.trial or time.monotonic() > self.deadline or not self.still_fails(smaller):
            return False
        self.trial = smaller
        return True

    def change_program(self, **changes: Any) -> bool:
        return self.attempt(replace(self.trial, program=replace(self.trial.program, **changes)))

    def change_setting(self, **changes: Any) -> bool:
        return self.change_program(setting=replace(self.trial.program.setting, **changes))

    def omit_items(self, items: Sequence[Item]) -> bool:
        return self.change_program(omitted=self.trial.program.omitted.union(items))

    def omit_parameters(self, keys: Sequence[str]) -> bool:
        kept = {key: value for key, value in self.trial.machine.items() if key not in keys}
        return self.attempt(replace(self.trial, machine=kept))

    def bisect(self, parts: Sequence[T], omit: Callable[[Sequence[T]], bool]) -> None:
        if parts and not omit(parts) and len(parts) > 1:
            self.bisect(parts[len(parts) // 2:], omit)
            self.bisect(parts[: len(parts) // 2], omit)

    def one_pass(self) -> None:
        self.omit_parameters(list(self.trial.machine))
        count = 1
        while count < self.trial.program.setting.iterations and not self.change_setting(iterations=count):
            count *= 2
        for name, value in PLAINEST.items():
            self.change_setting(**{name: value})
        level = self.trial.program.main + self.trial.program.functions
        while level := [item for item in level if item not in self.trial.program.omitted]:
            self.bisect(level, self.omit_items)
            kept = [item for item in level if item not in self.trial.program.omitted]
            level = [part for item in kept for part in item.parts()]
        self.bisect(list(self.trial.machine), self.omit_parameters)


def shrink(trial: Trial, still_fails: Callable[[Trial], bool], seconds: float) -> Trial:
    shrinker, before = Shrinker(trial, still_fails, seconds), None
    while shrinker.trial is not before:
        before = shrinker.trial
        shrinker.one_pass()
    return shrinker.trial
