// Backtracking in a fixed order, without learning. The fixpoint of propagation does not depend on
// how it is reached, so every variant searches the same tree, and `digest` shows it.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "scans.h"

struct Problem {  // constraints "at least k of these"; a literal is 2 * variable + sign
  int variables = 0;
  std::vector<std::pair<int, std::vector<int>>> constraints;
};

struct Tally {
  uint64_t conflicts = 0, checks = 0, digest = 0;
};

// `Linked` threads the watch lists through the constraints, as PicoSAT does; it has no blockers.
// Unless `WatchesTrue`, a true literal met in a scan only becomes the blocker.
template <class Scan, bool Linked, bool InlinesBinary, bool WatchesTrue> class Search {
  // In the arena: this header, then a link for each of the k + 1 watches, then the literals.
  struct Constraint {
    int size, watches;
    Cursor cursor;
    int *links() { return reinterpret_cast<int *>(this + 1); }
    int *literals() { return links() + (Linked ? watches : 0); }
  };
  struct Watch { int blocker, ref; };
  struct Level { int trail, saved; };
  enum Outcome { KEPT, MOVED, CONFLICT };

  int variables, never;  // `never` is a literal that is never true: no blocker
  std::vector<int> arena{0}, heads, trail, units;
  std::vector<std::vector<Watch>> stacks;
  std::vector<std::vector<int>> binaries;
  std::vector<signed char> values;
  std::vector<std::pair<int, Cursor>> saved;
  std::vector<Level> levels;
  size_t propagated = 0;
  Tally tally;

  Constraint &at(int ref) { return *reinterpret_cast<Constraint *>(&arena[ref]); }
  void assign(int literal) { values[literal] = 1, values[literal ^ 1] = -1, trail.push_back(literal); }

  void watch(int ref, int slot) {
    Constraint &c = at(ref);
    int literal = c.literals()[slot];
    if (Linked)
      c.links()[slot] = heads[literal], heads[literal] = ref;
    else
      stacks[literal].push_back({c.watches == 2 ? c.literals()[!slot] : never, ref});
  }

  static int slot_of(Constraint &c, int literal) {
    int slot = 0;
    while (c.literals()[slot] != literal) slot++;
    return slot;
  }

  Outcome visit(int ref, int slot, int &blocker) {
    Constraint &c = at(ref);
    int *literals = c.literals(), *rest = literals + c.watches;
    if (c.watches == 2 && values[literals[!slot]] > 0) return blocker = literals[!slot], KEPT;
    Cursor before = c.cursor;
    int found = Scan::find(c.cursor, slot, c.size - c.watches,
                           [&](int i) { return tally.checks++, values[rest[i]] >= 0; });
    if (found >= 0 && !WatchesTrue && c.watches == 2 && values[rest[found]] > 0)
      return c.cursor = before, blocker = rest[found], KEPT;
    if (found >= 0) {
      if (Scan::restored) saved.emplace_back(ref, before);
      std::swap(literals[slot], rest[found]);
      return watch(ref, slot), MOVED;
    }
    for (int other = 0; other < c.watches; other++) {
      if (other == slot) continue;
      if (values[literals[other]] < 0) return CONFLICT;
      if (!values[literals[other]]) assign(literals[other]);
    }
    return KEPT;
  }

  bool propagate_linked(int falsified) {
    for (int *link = &heads[falsified], unused; *link;) {
      int ref = *link, slot = slot_of(at(ref), falsified), next = at(ref).links()[slot];
      Outcome outcome = visit(ref, slot, unused);
      if (outcome == CONFLICT) return false;
      if (outcome == MOVED) *link = next; else link = &at(ref).links()[slot];
    }
    return true;
  }

  bool propagate_stack(int falsified) {
    std::vector<Watch> &list = stacks[falsified];
    size_t kept = 0;
    Outcome outcome = KEPT;
    for (Watch entry : list) {
      if (outcome != CONFLICT)
        outcome = values[entry.blocker] > 0
                      ? KEPT
                      : visit(entry.ref, slot_of(at(entry.ref), falsified), entry.blocker);
      if (outcome != MOVED) list[kept++] = entry;
    }
    list.resize(kept);
    return outcome != CONFLICT;
  }

  bool propagate() {
    while (propagated < trail.size()) {
      int falsified = trail[propagated++] ^ 1;
      if (InlinesBinary)
        for (int other : binaries[falsified]) {
          if (values[other] < 0) return false;
          if (!values[other]) assign(other);
        }
      if (!(Linked ? propagate_linked(falsified) : propagate_stack(falsified))) return false;
    }
    return true;
  }

  int undo_level() {  // returns its decision
    Level level = levels.back();
    levels.pop_back();
    int decision = trail[level.trail];
    for (; int(trail.size()) > level.trail; trail.pop_back())
      values[trail.back()] = values[trail.back() ^ 1] = 0;
    for (; int(saved.size()) > level.saved; saved.pop_back())
      at(saved.back().first).cursor = saved.back().second;
    propagated = trail.size();
    return decision;
  }

 public:
  explicit Search(const Problem &problem)
      : variables(problem.variables), never(2 * variables), heads(never), stacks(never),
        binaries(never), values(never + 1) {
    for (auto &[least, literals] : problem.constraints) {
      if (int(literals.size()) == least) {
        units.insert(units.end(), literals.begin(), literals.end());
      } else if (InlinesBinary && literals.size() == 2) {
        binaries[literals[0]].push_back(literals[1]), binaries[literals[1]].push_back(literals[0]);
      } else {
        int ref = arena.size();
        arena.resize(ref + sizeof(Constraint) / sizeof(int) + (Linked ? least + 1 : 0));
        at(ref) = Constraint{int(literals.size()), least + 1, {}};
        arena.insert(arena.end(), literals.begin(), literals.end());
        for (int slot = 0; slot <= least; slot++) watch(ref, slot);
      }
    }
  }

  // A model counts as a conflict, so that the search goes on to the limit.
  Tally run(uint64_t limit) {
    for (int unit : units) {
      if (values[unit] < 0) return tally;
      if (!values[unit]) assign(unit);
    }
    for (int variable = 0; tally.conflicts < limit;) {
      bool consistent = propagate();
      while (consistent && variable < variables && values[2 * variable]) variable++;
      int decision = 2 * variable + 1;
      if (!consistent || variable == variables) {
        tally.conflicts++;
        do {
          if (levels.empty()) return tally;
          decision = undo_level() ^ 1;
        } while (decision & 1);
        variable = decision / 2;
      }
      tally.digest = tally.digest * 1000003 + decision + trail.size();
      levels.push_back({int(trail.size()), int(saved.size())});
      assign(decision);
    }
    return tally;
  }
};
