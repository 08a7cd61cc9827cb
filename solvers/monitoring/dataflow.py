"""All of a model's columns, signals and readers, which take a log moment by moment."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Collection, Iterable
from typing import Any, TypeVar

from tms.models import Model
from tms.models.arithmetic import OVER_TIME, Expression, evaluator, names_in
from tms.models.telemetry import Gauge, Signal

from .columns import SLACK, Column, Horizon, Node
from .gauges import GaugeReader, SilenceReader, StuckReader, ZoneReader
from .signals import Arithmetic, Baseline, Derived, Lag, Median, Previous, Rate

_MOST_PLANS = 256  # sets of columns that are remembered
_N = TypeVar("_N", bound=Node)


class Dataflow:
    def __init__(self, model: Model) -> None:
        self._model, self.horizon = model, Horizon()
        self.columns: dict[str, Column] = {}
        self.signals: dict[str, Node] = {}
        self.nodes: list[Node] = []  # inputs first, without the columns
        self.stages: list[list[Node]] = []  # those of each signal, and each reader alone
        self._noticed: dict[GaugeReader, None] = {}  # those in doubt, and those that have changed
        self._plans: dict[tuple[str, ...], list[Node]] = {}  # by columns: what rests on them
        self._due: list[tuple[float, Node]] = []  # as `next_time` found them
        for name, signal in model.signals.items():
            self.signals[name] = self._signal(signal)
        self.readers = {name: self._reader(name) for name in model.observables}
        gauged = [name for name in model.commands if model.gauges.get(name, Gauge()).signal]
        self.levels = {name: self._reader(name) for name in gauged}  # commands read from numbers
        self._timed = [node for node in self.nodes if node.has_timer]
        self._order = {node: place for place, node in enumerate(self.nodes)}
        self.has_begun = False

    def _added(self, node: _N) -> _N:
        self.nodes.append(node)
        return node

    def _column(self, name: str) -> Column:
        return self.columns.setdefault(name, Column(name, self.horizon, self._model.log.held))

    def _signal(self, signal: Signal) -> Node:
        first, node = len(self.nodes), self._expression(signal.expression)
        node = self._added(Median(node, signal.smooth)) if signal.smooth else node
        if signal.baseline:
            node = self._added(Baseline(node, signal.baseline, signal.smooth > 0))
        self.stages += filter(None, [self.nodes[first:]])
        return node

    def _expression(self, expression: Expression) -> Node:
        if isinstance(expression, str):
            return self.signals.get(expression) or self._column(expression)
        if isinstance(expression, tuple) and expression[0] in OVER_TIME:
            operation, inner, *seconds = expression
            source = self._expression(inner)
            if operation == "previous":
                return self._added(Previous(source, int(seconds[0]) if seconds else 1))
            if not seconds:
                return self._added(Rate(source))
            lag = self._added(Lag(source, seconds[0]))
            slope = evaluator(("/", ("-", "new", "old"), seconds[0]), {"new": 0, "old": 1})
            return lag if operation == "lag" else self._added(Arithmetic(slope, [source, lag]))
        inputs: dict[str, Expression] = {}

        def plain(part: Expression) -> Expression:
            """With a name in the place of each input."""
            if isinstance(part, tuple) and part[0] not in OVER_TIME:
                return part[0], *map(plain, part[1:])
            if not isinstance(part, float):
                inputs[repr(part)] = part
            return part if isinstance(part, float) else repr(part)

        formula = plain(expression)
        evaluate = evaluator(formula, {name: i for i, name in enumerate(names_in(formula))})
        return self._added(Arithmetic(evaluate, list(map(self._expression, inputs.values()))))

    def _reader(self, name: str) -> GaugeReader:
        gauge = self._model.gauges.get(name, Gauge())
        kind: type[GaugeReader]
        source: Node
        if gauge.signal is None:
            kind, source = GaugeReader, self._column(name)
        elif gauge.thresholds:
            kind, source = ZoneReader, self._signal(gauge.signal)
        else:
            kind = StuckReader if gauge.stuck else SilenceReader
            source = self._signal(Signal(gauge.signal.expression, gauge.signal.smooth))
        reader = self._added(kind(name, self._model.domains[name], gauge, source, self._noticed))
        reader.stale = True
        self.stages.append([reader])
        return reader

    def expect(self, now: float, names: Iterable[str] = ()) -> None:
        """The next samples are of these columns, and come no sooner than this."""
        self.horizon.time, columns = now, self.columns
        for name in names:
            columns[name].expect(now)

    def next_time(self) -> float:
        """Of the first timer. `take` runs those that this has found, if they are due by then."""
        timers = [(node.next_time(), node) for node in (*self._timed, *self._noticed)]
        self._due = [timer for timer in timers if timer[0] < math.inf]
        return min([time for time, _ in self._due], default=math.inf)

    def take(self, now: float, samples: dict[str, Any]) -> list[GaugeReader]:
        """One moment. Returns the readers whose values have changed."""
        columns = self.columns
        for name, sample in samples.items():
            columns[name].take(now, sample)
        if (plan := self._plans.get(key := tuple(samples))) is None:
            if len(self._plans) == _MOST_PLANS:
                self._plans.clear()
            plan = self._plans[key] = self._resting_on([columns[name] for name in key])
        due = [node for time, node in self._due if time <= now + SLACK]
        if not self.has_begun:
            due, self.has_begun = (
                [node for node in self._timed if isinstance(node, GaugeReader)],
                True,
            )
        if due:
            for node in due:
                node.stale = True
            plan = self._resting_on([*due, *plan])
        for node in plan:
            if node.stale:
                node.refresh(now)
        return self._changed() if self._noticed else []

    def _resting_on(self, nodes: list[Node]) -> list[Node]:
        """With those themselves, but for columns."""
        found = set(nodes)
        for node in nodes:
            nodes += [user for user in node.users if user not in found]
            found.update(node.users)
        return sorted(found & self._order.keys(), key=self._order.__getitem__)

    def _changed(self) -> list[GaugeReader]:
        changed = [reader for reader in self._noticed if reader.has_changed]
        for reader in list(self._noticed):
            reader.has_changed = False
            if reader.candidate == reader.value:
                del self._noticed[reader]
        return sorted(changed, key=lambda reader: reader.name)

    def sources(self, observables: Iterable[str]) -> list[Node]:
        """All that they are worked out from, the nearest first."""
        found = list(dict.fromkeys(self.readers[name].source for name in observables))
        seen = set(found)
        for node in found:
            for each in node.inputs if isinstance(node, Derived) else ():
                found += [each] * (each not in seen)
                seen.add(each)
        return found

    def numbers(self, observables: Collection[str]) -> dict[str, Any]:
        """Of these observables, and then of the named signals and the columns behind them."""
        found = {name: self.readers[name].number for name in observables}
        names = {node: name for name, node in [*self.signals.items(), *self.columns.items()]}
        for node in self.sources(observables):
            if node in names:
                found.setdefault(names[node], node.value)
        return found

    def dump(self) -> list[dict[str, Any]]:
        nodes = [*self.columns.values(), *self.nodes]
        fields = [{name: getattr(node, name) for name in node.SAVED} for node in nodes]
        return [
            {n: list(f) if isinstance(f, deque) else f for n, f in row.items()} for row in fields
        ]

    def restore(self, dumped: list[dict[str, Any]], has_begun: bool) -> None:
        for node, fields in zip([*self.columns.values(), *self.nodes], dumped, strict=True):
            for name in node.SAVED:
                field = fields[name]
                if name == "window":
                    field = deque((float(t), None if n is None else float(n)) for t, n in field)
                elif getattr(node, name) is not None:
                    field = type(getattr(node, name))(field)
                elif field is not None and name not in ("value", "candidate", "settled"):
                    field = float(field)
                setattr(node, name, field)
            self._require_sound(node)
            node.rebuild()
        readers = [node for node in self.nodes if isinstance(node, GaugeReader)]
        self._noticed.update({each: None for each in readers if each.candidate != each.value})
        self.has_begun = has_begun

    def _require_sound(self, node: Node) -> None:
        if isinstance(node, GaugeReader):
            is_sound = {node.value, node.candidate, node.settled} <= {None, *node.domain}
        elif type(node.users[0] if node.users else None) is GaugeReader:
            is_sound = node.value in (None, *node.users[0].domain)  # type: ignore[attr-defined]
        else:
            is_sound = node.value is None or isinstance(node.value, float)
        if not is_sound:
            raise ValueError("a value does not fit the model")
