// A plain event-driven gate simulator: the least that a change of one input can cost.
// It keeps no supports, and knows which way signals flow.
#pragma once

#include <algorithm>
#include <vector>

class Simulator {
  struct Gate { int output, first, end, level; bool is_xor, is_queued; };
  std::vector<Gate> gates;
  std::vector<int> inputs, levels;  // literals, gate after gate; by signal
  std::vector<std::vector<int>> readers, queues;
  std::vector<char> values;
  int waiting = 0;

  void change(int signal) {
    values[signal] ^= 1, changes++;
    for (int reader : readers[signal])
      if (!gates[reader].is_queued)
        gates[reader].is_queued = true, queues[gates[reader].level].push_back(reader), waiting++;
  }
  bool is_wrong(const Gate &gate) const {
    int sum = 0;
    for (int i = gate.first; i < gate.end; i++) sum += holds(inputs[i]);
    return holds(gate.output) != (gate.is_xor ? sum & 1 : sum == gate.end - gate.first);
  }

 public:
  long changes = 0;

  explicit Simulator(int signals) : levels(signals), readers(signals), queues(1), values(signals) {}
  bool holds(int literal) const { return values[literal >> 1] ^ (literal & 1); }

  // The first literal is the AND or the XOR of the others, which must have their gates already.
  void add(bool is_xor, const std::vector<int> &literals) {
    Gate gate{literals[0], int(inputs.size()), int(inputs.size() + literals.size() - 1), 0, is_xor, false};
    for (size_t i = 1; i < literals.size(); i++) {
      inputs.push_back(literals[i]), readers[literals[i] >> 1].push_back(gates.size());
      gate.level = std::max(gate.level, levels[literals[i] >> 1] + 1);
    }
    levels[gate.output >> 1] = gate.level;
    queues.resize(std::max<size_t>(queues.size(), gate.level + 1));
    values[gate.output >> 1] ^= is_wrong(gate);
    gates.push_back(gate);
  }

  void make_true(int input) {
    if (!holds(input)) change(input >> 1);
    for (int level = 1; waiting; queues[level++].clear())
      for (int index : queues[level]) {
        gates[index].is_queued = false, waiting--;
        if (is_wrong(gates[index])) change(gates[index].output >> 1);
      }
  }
};
