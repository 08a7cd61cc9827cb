"""Alarms and their events, as users see them and as they are saved."""

from __future__ import annotations

from typing import Any

import attrs

from tms import Support
from tms.models.logs.times import Time, as_json, as_time, shown
from tms.text import printable

from ..estimation.findings import Finding


@attrs.frozen
class Suspect:
    """`faults`, from component to mode, would together explain an alarm."""

    faults: dict[str, str]
    probability: float

    def __str__(self) -> str:
        faults = " and ".join(f"{name} = {mode}" for name, mode in self.faults.items())
        share = f"{self.probability:.0%}" if self.probability > 0.005 else "under 1%"
        return printable(f"{faults} ({share})")


@attrs.frozen(slots=False)
class Alarm:
    """One unexplained finding, first raised at `since`. The `suspects` come likeliest first.

    There is no suspect if nothing in the model explains the readings.
    """

    id: int
    since: Time
    suspects: list[Suspect]
    explanation: Finding = attrs.field(eq=False)
    acknowledged: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"acknowledged": False} | state)  # which a release's pickle may lack


@attrs.frozen(slots=False)
class Event:
    """`kind` is "raised", "revised", "cleared" or "withdrawn". `alarm` is as it was at `time`.

    `readings` has what its finding rests on, as of that time: each observable's number or value,
    and the signals and columns behind it. `exact` is as a belief's.
    """

    time: Time
    kind: str
    alarm: Alarm
    readings: dict[str, float | str | None] = attrs.field(factory=dict, eq=False)
    exact: bool = True

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"readings": {}, "exact": True} | state)

    def __str__(self) -> str:
        suspects = self.alarm.suspects
        named = [
            str(each) for each in suspects[:4] if each.probability >= 0.01 or each is suspects[0]
        ]
        text = ", ".join(named) or "nothing in the model explains it"
        why = f"; {printable(self.alarm.explanation.summary)}" * (
            self.kind in ("raised", "revised")
        )
        mark = "" if self.exact else "  [inexact]"
        return f"{shown(self.time)}  alarm {self.alarm.id} {self.kind}: {text}{why}{mark}"


def dump_alarm(alarm: Alarm) -> list[Any]:
    why = alarm.explanation
    literals = {step.literal for step in why.steps} | why.assumptions
    explanation = [
        [[s.literal, s.clause, s.group and str(s.group), s.number] for s in why.steps],
        sorted(map(str, why.groups)),
        [why.violated, why.violated_group and str(why.violated_group), why.denied],
        {literal: why.describe(literal) for literal in sorted(literals, key=str)},
        [why.summary, why.observable, dict(why.roles)],
    ]
    suspects = [[each.faults, each.probability] for each in alarm.suspects]
    return [alarm.id, as_json(alarm.since), suspects, explanation, alarm.acknowledged]


def restore_alarm(dumped: list[Any]) -> Alarm:
    number, since, suspects, why, acknowledged = dumped
    steps, groups, (clause, group, denied), wording, rest = why
    summary, observable, roles = rest
    explanation = Finding(
        tuple(Support(literal, c if c is None else tuple(c), g, n) for literal, c, g, n in steps),
        frozenset(groups),
        frozenset(roles),
        None,
        clause if clause is None else tuple(clause),
        group,
        denied,
        dict(wording),
        str(summary),
        observable,
        dict(roles),
    )
    listed = [Suspect(dict(faults), float(probability)) for faults, probability in suspects]
    return Alarm(int(number), as_time(since), listed, explanation, bool(acknowledged))
