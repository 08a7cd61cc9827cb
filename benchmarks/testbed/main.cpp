// testbed search VARIANT CONFLICTS < constraints   prints conflicts, checks, digest, seconds
// testbed tree VARIANT N SEED                      prints branches, checks, wrong answers
// testbed worst VARIANT N                          the same, for one branch that always hits the watch
// testbed simulate < lines                          prints signal changes, true signals, seconds
//
// A line for the simulator is "kind literals... 0": 1 for an AND gate, 2 for XOR, 3 for the first
// inputs, and 4 for the inputs that then change one by one.
// A constraint is a line "k literals... 0": at least k of these distinct DIMACS literals.
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <random>
#include <string>

#include "search.h"
#include "simulator.h"

static Problem read_problem() {
  Problem problem;
  for (int least, literal; std::scanf("%d", &least) == 1;) {
    std::vector<int> literals;
    while (std::scanf("%d", &literal) == 1 && literal) {
      problem.variables = std::max(problem.variables, std::abs(literal));
      literals.push_back(2 * (std::abs(literal) - 1) + (literal < 0));
    }
    problem.constraints.emplace_back(least, literals);
  }
  return problem;
}

// Gent's abstract setting: one watched element of N, and elements that go bad down a branch.
template <class Scan> struct List {
  std::vector<int> elements;  // the watch is the first
  std::vector<bool> bad;
  Cursor cursor;
  std::mt19937 random;
  long branches = 0, checks = 0, wrong = 0;

  List(int size, int seed) : elements(size), bad(size), random(seed) {
    std::iota(elements.begin(), elements.end(), 0);
  }

  bool spoil(int element) {  // returns whether an acceptable element is left
    bad[element] = true;
    if (element != elements[0]) return true;
    int size = elements.size();
    int found = Scan::find(cursor, 0, size - 1, [&](int i) { return checks++, !bad[elements[i + 1]]; });
    wrong += (found < 0) != (std::accumulate(bad.begin(), bad.end(), 0) == size);
    if (found >= 0) std::swap(elements[0], elements[found + 1]);
    return found >= 0;
  }

  void explore(int depth) {
    std::vector<bool> bad_before = bad;
    Cursor before = cursor;
    bool alive = true;
    for (int count = random() % (1 + elements.size() / 3); alive && count; count--)
      alive = spoil(random() % 2 ? elements[0] : random() % elements.size());
    int children = alive && depth ? 1 + random() % 3 : 0;
    branches += !children;
    while (children--) explore(depth - 1);
    bad = bad_before;
    if (Scan::restored) cursor = before;
  }
};

template <class Scan, bool Linked = false, bool InlinesBinary = true, bool WatchesTrue = true>
static int run(const std::string &mode, long amount, int seed) {
  if (mode == "search") {
    Search<Scan, Linked, InlinesBinary, WatchesTrue> search(read_problem());
    auto start = std::chrono::steady_clock::now();
    Tally tally = search.run(amount);
    std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    using number = unsigned long long;
    std::printf("%llu %llu %llu %f\n", number(tally.conflicts), number(tally.checks),
                number(tally.digest), time.count());
    return 0;
  }
  List<Scan> list(amount, seed);
  if (mode == "tree") list.explore(9);
  else for (list.branches = 1; list.spoil(list.elements[0]);) {}
  std::printf("%ld %ld %ld\n", list.branches, list.checks, list.wrong);
  return 0;
}

static int simulate(const Problem &problem) {
  Simulator simulator(problem.variables);
  std::chrono::duration<double> time{};
  for (const auto &[kind, literals] : problem.constraints) {
    auto start = std::chrono::steady_clock::now();
    simulator.changes = 0;
    if (kind <= 2) simulator.add(kind == 2, literals);
    else for (int literal : literals) simulator.make_true(literal);
    time = std::chrono::steady_clock::now() - start;
  }
  int high = 0;
  for (int signal = 0; signal < problem.variables; signal++) high += simulator.holds(2 * signal);
  std::printf("%ld %d %.9f\n", simulator.changes, high, time.count());
  return 0;
}

int main(int count, char **words) {
  if (count == 2 && std::string(words[1]) == "simulate") return simulate(read_problem());
  if (count < 4) return 2;
  std::string mode = words[1], variant = words[2];
  long amount = std::atol(words[3]);
  int seed = count > 4 ? std::atoi(words[4]) : 0;
  if (variant == "circular") return run<Circular>(mode, amount, seed);
  if (variant == "from start") return run<FromStart>(mode, amount, seed);
  if (variant == "restored") return run<Restored>(mode, amount, seed);
  if (variant == "middle-out") return run<MiddleOut>(mode, amount, seed);
  if (variant == "two pointers") return run<TwoPointers>(mode, amount, seed);
  if (variant == "binary not inlined") return run<Circular, false, false>(mode, amount, seed);
  if (variant == "linked") return run<Circular, true>(mode, amount, seed);
  if (variant == "linked, not inlined") return run<Circular, true, false>(mode, amount, seed);
  if (variant == "blocker only") return run<Circular, false, true, false>(mode, amount, seed);
  return 2;
}
