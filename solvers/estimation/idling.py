"""Takes the whole belief through many ticks without news, in leaps between ordinary steps."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from ..diagrams.store import TooWideError
from .factors import Pace
from .filter import Difference, Filter
from .leaping import Leap
from .limits import MOST_LEAPS, WIDE_TICKS
from .pieces import Piece


def idle(tracked: Filter, commands: dict[int, int], ticks: int) -> None:
    """Resting pieces age for nothing, but must be stepped when they are due."""
    first, steps = tracked.status.step, 0
    stirred = {block for term in commands for block in tracked.logic.blocks_of[term]}
    while (step := tracked.status.step) < first + ticks:
        pieces, spare = tracked.pieces, first + ticks - step - 1
        if pieces.due:
            spare = min(spare, pieces.due[0][0] - step - 1)
        awake = list(dict.fromkeys(pieces.owner[each] for each in sorted(pieces.awake | stirred)))
        if any(piece.span.hubs for piece in awake):  # only a step can put a hub in doubt
            spare = min(spare, 7 * (step - first), *_before_hubs_change(tracked, awake))
        if spare > 0 and steps:  # one tick has let pieces lie down
            _leap(tracked, awake, spare, steps)
        if (steps := steps + 1) == MOST_LEAPS:
            tracked.status = attrs.evolve(tracked.status, is_rough=True)
        tracked.advance(commands, Pace.TICK, {})


def _before_hubs_change(tracked: Filter, awake: list[Piece]) -> Iterator[int]:
    """The ticks that can pass before each timer of a piece that drives a hub runs out.

    One that runs out in the very next shows only in the last step's pieces, where it had not.
    """
    if tracked.status.is_rough:
        return
    heads = [(piece, 1) for piece in awake if piece.span.is_head]
    heads += [(piece, 2) for piece in tracked.last.pieces.values() if piece.span.is_head]
    for piece, since in heads:
        for part, site in zip(piece.span.parts, piece.chain, strict=True):
            for mode, age in site.states:
                waits = [move.wait for move in part.behaviour.moves[mode]]
                yield from (wait - age - since for wait in waits if wait > age + 1)


def _leap(tracked: Filter, awake: list[Piece], ticks: int, steps: int) -> None:
    """A piece too wide to compile cannot. It takes `steps` for its timers, and misses the rest."""
    status, pieces = tracked.status, {}
    is_rough = status.is_rough
    for piece in sorted(awake, key=lambda piece: piece.checked is None):
        turn = tracked.turn(piece.span)._replace(step=status.step + 1, old=tracked.read(piece.span))
        try:
            leap = Leap(tracked.stepper, piece, turn, is_rough)
            pieces[piece.span.first] = leap.aged(piece, ticks)
            is_rough = leap.is_rough or tracked.stepper.is_rough
        except TooWideError:
            waits = [wait for part in piece.span.parts for wait in part.behaviour.waits]
            if steps < WIDE_TICKS + max(waits, default=0):
                return
            is_rough = True
    later = attrs.evolve(status, step=status.step + ticks, is_rough=is_rough)
    tracked.swap(Difference(later, pieces, {}))
