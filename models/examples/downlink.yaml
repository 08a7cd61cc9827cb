# An illustration, not a real mission's model: two strings of transmitter and amplifier, and a
# waveguide switch that joins one of them to the antenna.
version: 1
name: downlink
types:
  power: [off, on]
  switch_cmd: [none, on, off]
  signal: [none, carrier, weak, strong]
commands:
  string_a_cmd: switch_cmd
  string_b_cmd: switch_cmd
  amplifier_a_cmd: [none, warm, reset]
  amplifier_b_cmd: [none, warm, reset]
  path_cmd: [none, a, b]
  antenna_cmd: [none, point]
observables:
  status_a: power
  status_b: power
  level_a: signal
  level_b: signal
  ground: signal
variables:
  bus: power
  frames: bool
  power_a: power
  drive_a: signal
  output_a: signal
  power_b: power
  drive_b: signal
  output_b: signal
  feed: signal
kinds:
  relay:
    ports: {cmd: switch_cmd, supply: power, out: power, status: power}
    modes:
      open: out = off and status = off
      closed: out = supply and status = on
      tripped: out = off and status = off
      welded: out = supply and status = on
      unknown:
    transitions:
      - {from: open, to: closed, when: cmd = on}
      - {from: closed, to: open, when: cmd = off}
      - {from: tripped, to: open, when: cmd = off}
    faults: {tripped: 0.001, welded: 0.0001, unknown: 0.000001}
  transmitter:
    ports: {supply: power, out: signal}
    modes:
      ok:
        - supply = off -> out = none
        - supply = on and frames -> out = weak
        - supply = on and not frames -> out = carrier
      unmodulated: (supply = off -> out = none) and (supply = on -> out = carrier)
      dead: out = none
    faults: {unmodulated: 0.0005, dead: 0.0002}
  amplifier:
    ports: {cmd: [none, warm, reset], supply: power, in: signal, out: signal}
    modes:
      cold: out = none
      ready:
        - supply = off -> out = none
        - supply = on and in = weak -> out = strong
        - supply = on and in != weak -> out = in
      arced: out = none
      degraded: (supply = off -> out = none) and (supply = on -> out = in)
    transitions:
      - {from: cold, to: ready, when: cmd = warm and supply = on}
      - {from: ready, to: cold, when: supply = off}
      - {from: arced, to: cold, when: cmd = reset}
    faults: {arced: 0.003, degraded: 0.0003}
  detector:
    ports: {actual: signal, shown: signal}
    modes:
      ok: shown = actual
      silent: shown = none
    faults: {silent: 0.0004}
components:
  encoder:
    modes:
      ok: frames
      stalled: not frames
    faults: {stalled: 0.0002}
  relay_a: {kind: relay, ports: {cmd: string_a_cmd, supply: bus, out: power_a, status: status_a}}
  transmitter_a: {kind: transmitter, ports: {supply: power_a, out: drive_a}}
  amplifier_a:
    kind: amplifier
    ports:
      cmd: amplifier_a_cmd
      supply: power_a
      in: drive_a
      out: output_a
  detector_a: {kind: detector, ports: {actual: output_a, shown: level_a}}
  relay_b: {kind: relay, ports: {cmd: string_b_cmd, supply: bus, out: power_b, status: status_b}}
  transmitter_b: {kind: transmitter, ports: {supply: power_b, out: drive_b}}
  amplifier_b:
    kind: amplifier
    ports:
      cmd: amplifier_b_cmd
      supply: power_b
      in: drive_b
      out: output_b
  detector_b: {kind: detector, ports: {actual: output_b, shown: level_b}}
  waveguide:
    modes:
      at_a: feed = output_a
      at_b: feed = output_b
      halfway: feed = none
    transitions:
      - {from: at_b, to: at_a, when: path_cmd = a}
      - {from: at_a, to: at_b, when: path_cmd = b}
    faults: {halfway: 0.0002}
  antenna:
    modes:
      pointed: ground = feed
      off_target: (feed = strong -> ground = weak) and (feed != strong -> ground = none)
    transitions:
      - {from: off_target, to: pointed, when: antenna_cmd = point}
    faults: {off_target: 0.002}
constraints:
  spacecraft power: bus = on
