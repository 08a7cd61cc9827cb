# An illustration: one valve and a flow meter.
version: 1
name: fuel-line
commands:
  cmd: [idle, open, close]
observables:
  meter: [zero, some]
variables:
  inlet: [zero, some]
components:
  valve:
    initial: shut
    modes:
      opened: meter = inlet
      shut: meter = zero
      stuck: meter = zero
      unknown:
    transitions:
      - {from: shut, to: opened, when: cmd = open}
      - {from: opened, to: shut, when: cmd = close}
    faults: {stuck: 0.01, unknown: 0.0001}
constraints:
  supply: inlet = some
