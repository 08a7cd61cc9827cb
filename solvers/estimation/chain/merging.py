"""Merges hidden states whose futures are alike. This is the belief's one approximation.

A group's future is the average of its members', so no marginal changes and no state is lost. If
the futures differ, each member's past is now followed by the wrong one. That probability is
recorded as `doubt`, on both sides of the place, where later readings will weigh it.
"""

from __future__ import annotations

import cython

from ..limits import NEGLIGIBLE, TOLERANCE

if not cython.compiled:
    from math import fabs
    from math import inf as INFINITY

    from tms.kernel.native import Vector

    from .records import Entry, Member, column_of, possible
    from .sites import Builder

_TOLERANCE = TOLERANCE
_OTHER_ROUTES = NEGLIGIBLE / 2  # the distance between rows that differ only in their best routes


class Merger:
    draft: Builder  # a row for each member
    members: Vector[Member]
    merged: Builder
    keeps_routes: bool  # rows that differ only in their best routes are worth keeping apart
    groups: int
    centre: Vector[Entry]  # by column: the row that others are being compared with
    shared: Vector[int]  # by column
    centres: Vector[int]  # by group
    leaders: Vector[int]  # by group: its cheapest member, which heads the list of them

    def __init__(self, sums: bool) -> None:
        self.draft, self.merged = Builder(sums), Builder(sums)

    def cluster(self, states: int, width: int, few: int, negligible: float) -> bool:
        """Farthest-point clustering: the member that is worst served founds the next group.

        False if the width was not enough.
        """
        self.centre.try_pad(states * self.draft.rights)
        self.shared.try_pad(states * self.draft.rights)
        centre = 0
        for row in range(self.members.size()):
            self.members.at(row).apart = INFINITY
            if self.members[row].mass > self.members[centre].mass:
                centre = row
        self.groups = 0
        self.centres.clear()
        while centre >= 0 and self.groups < width:
            self.members.at(centre).apart, self.members.at(centre).group = 0.0, self.groups
            self._show(centre, True)
            settled = negligible if self.groups >= few else 0.0
            worst, following = negligible if self.groups + 1 >= few else 0.0, -1
            for row in range(self.members.size()):
                member = self.members.at(row)
                if member.mass * member.apart > settled:
                    distance = self._distance(row, centre, member.apart)
                    if distance < member.apart:
                        member.apart, member.group = distance, self.groups
                    if member.mass * member.apart > worst:
                        worst, following = member.mass * member.apart, row
            self._show(centre, False)
            self.centres.try_push(centre)
            self.groups += 1
            centre = following
        return centre < 0

    def _show(self, row: int, is_shown: bool) -> None:
        for place in range(self.draft.starts[row], self.draft.starts[row + 1]):
            entry = self.draft.entries.at(place)
            self.centre[column_of(entry, self.draft.rights)] = self.draft.entries[place]
            if not is_shown:
                self.centre.at(column_of(entry, self.draft.rights)).chance = 0.0

    def _distance(self, row: int, centre: int, enough: float) -> float:
        """The sum of the differences of two rows' chances, or anything from `enough` up."""
        draft = self.draft
        first, end = draft.starts[row], draft.starts[row + 1]
        total, matches, differs = 0.0, 0, False
        for place in range(first, end):
            entry = draft.entries.at(place)
            other = self.centre.at(column_of(entry, draft.rights))
            total += max(fabs(entry.chance - other.chance) - _TOLERANCE * other.chance, 0.0)
            if total >= enough:
                return total
            matches += other.chance > 0
            differs |= (entry.route != other.route) | (fabs(entry.cost - other.cost) > _TOLERANCE)
        if matches < draft.starts[centre + 1] - draft.starts[centre]:
            for place in range(first, end):
                self.shared[column_of(draft.entries.at(place), draft.rights)] = 1
            for place in range(draft.starts[centre], draft.starts[centre + 1]):
                entry = draft.entries.at(place)
                total += 0.0 if self.shared[column_of(entry, draft.rights)] else entry.chance
            for place in range(first, end):
                self.shared[column_of(draft.entries.at(place), draft.rights)] = 0
        return max(total, _OTHER_ROUTES) if differs and self.keeps_routes else total

    def doubt(self, row: int) -> float:
        """The share of a member's probability that gets the wrong future."""
        return self.members[row].apart / 2 if self.members[row].apart > _OTHER_ROUTES else 0.0

    def merge(self, states: int) -> int:
        """A row of `merged` for each group."""
        draft, merged = self.draft, self.merged
        self.leaders.clear()
        for _ in range(self.groups):
            self.leaders.try_push(-1)
        for row in range(self.members.size()):
            member = self.members.at(row)
            row_before = self.leaders[member.group]
            if row_before < 0 or member.cost < self.members[row_before].cost:
                member.next = row_before
                self.leaders[member.group] = row
            else:
                member.next = self.members[row_before].next
                self.members.at(row_before).next = row
        merged.reset(states, draft.rights)
        for group in range(self.groups):
            self._show(self.centres[group], True)
            row = self.leaders[group]
            while row >= 0:
                member = self.members.at(row)
                for place in range(draft.starts[row], draft.starts[row + 1]):
                    entry = draft.entries[place]
                    entry.cost += member.cost - self.members[self.leaders[group]].cost
                    if self.doubt(row):
                        usual = self.centre[column_of(cython.address(entry), draft.rights)].chance
                        entry.doubt += max(1 - _TOLERANCE - usual / entry.chance, 0.0)
                    merged.add(entry, possible(member.mass) * entry.chance)
                row = member.next
            self._show(self.centres[group], False)
            merged.end_row()
        return 0
