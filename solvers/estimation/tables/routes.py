"""The faults on the likeliest way into a row, as a tree that rows share. None is no fault."""

from __future__ import annotations

from collections.abc import Iterable

import cython

MOST_FAULTS = 1000  # that a route remembers at least, and half of what it holds at most
Entry = tuple[int, int]  # a step, and the mode that was entered


@cython.no_gc
@cython.cclass
class Route:
    earlier: Route | None
    beside: Route | None  # of other components, if this node only joins two routes
    step: int
    mode: int
    size: int


def extended(route: Route | None, step: int, mode: int) -> Route | None:
    longer = Route.__new__(Route)
    longer.earlier = route
    longer.step = step
    longer.mode = mode
    longer.size = 1 if route is None else route.size + 1
    return _bounded(longer)


def joined(first: Route | None, second: Route | None) -> Route | None:
    if first is None or second is None:
        return second if first is None else first
    both = Route.__new__(Route)
    both.earlier = first
    both.beside = second
    both.size = first.size + second.size
    return _bounded(both)


def _bounded(route: Route) -> Route | None:
    return route if route.size <= 2 * MOST_FAULTS else route_of(faults_of(route)[-MOST_FAULTS:])


def route_of(faults: Iterable[Entry]) -> Route | None:
    route = None
    for step, mode in faults:
        route = extended(route, step, mode)
    return route


def faults_of(route: Route | None) -> list[Entry]:
    """Oldest first."""
    faults = []
    waiting = [route]
    while waiting:
        route = waiting.pop()
        while route is not None:
            if route.beside is None:
                faults.append((route.step, route.mode))
            else:
                waiting.append(route.beside)
            route = route.earlier
    faults.sort()
    return faults
