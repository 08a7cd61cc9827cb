version: 1
name: heater
types:
  power: [off, on]
commands:
  button: [none, press, release]     # the first value holds when no command is given
observables:
  lamp: power
  warm: bool
variables:
  mains: power
kinds:
  relay:
    ports: {in: power, out: power}
    modes:
      open: out = off
      closed: out = in
      welded: out = in
    transitions:
      - {from: open, to: closed, when: button = press}
      - {from: closed, to: open, when: button = release}
    faults: {welded: 0.001}
components:
  switch: {kind: relay, ports: {in: mains}, initial: {open: 0.9, closed: 0.1}}
  element:
    modes:
      ok: warm <-> switch.out = on
      burnt: not warm
    faults: {burnt: 0.01}
constraints:
  supply: mains = on
  wiring: lamp = switch.out
