# An illustration, not a real mission's model: the propulsion for entry, descent and landing.
# Helium presses fuel through two one-shot valves in parallel to four engines.
version: 1
name: lander
types:
  power: [off, on]
  switch_cmd: [none, on, off]
  pyro_cmd: [none, fire]
  valve_cmd: [none, open, close]
  pressure: [zero, low, nominal, high]
  thrust: [zero, low, full]
commands:
  driver_cmd: switch_cmd
  helium_cmd: pyro_cmd
  main_cmd: pyro_cmd
  backup_cmd: pyro_cmd
  engine1_cmd: valve_cmd
  engine2_cmd: valve_cmd
  engine3_cmd: valve_cmd
  engine4_cmd: valve_cmd
observables:
  driver_status: power
  tank_gauge: pressure
  line_gauge: pressure
  chamber1: pressure
  chamber2: pressure
  chamber3: pressure
  chamber4: pressure
  braking: thrust
variables:
  battery: power
  drive: power
  helium: pressure
  unregulated: pressure
  regulated: pressure
  fuel: pressure
  main: pressure
  backup: pressure
  line: pressure
  feed1: pressure
  feed2: pressure
  feed3: pressure
  feed4: pressure
  thrust1: thrust
  thrust2: thrust
  thrust3: thrust
  thrust4: thrust
  deceleration: thrust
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
  pyro:
    ports: {cmd: pyro_cmd, drive: power, inlet: pressure, outlet: pressure}
    modes:
      sealed: outlet = zero
      fired: outlet = inlet
      dud: outlet = zero
    transitions:
      - {from: sealed, to: fired, when: cmd = fire and drive = on}
    faults: {dud: 0.001}
  valve:
    ports: {cmd: valve_cmd, drive: power, inlet: pressure, outlet: pressure}
    modes:
      closed: outlet = zero
      open: outlet = inlet
      stuck_closed: outlet = zero
      stuck_open: outlet = inlet
    transitions:
      - {from: closed, to: open, when: cmd = open and drive = on}
      - {from: open, to: closed, when: cmd = close and drive = on}
    faults: {stuck_closed: 0.002, stuck_open: 0.0005}
  engine:
    ports: {feed: pressure, chamber: pressure, thrust: thrust}
    modes:
      ok:
        - chamber = feed
        - feed = zero <-> thrust = zero
        - feed = low <-> thrust = low
      clogged:
        - feed = zero -> chamber = zero and thrust = zero
        - feed != zero -> chamber = low and thrust = low
      unknown:
    faults: {clogged: 0.0005, unknown: 0.000001}
  gauge:
    ports: [actual, shown]
    modes:
      ok: shown = actual
      reads_zero: shown = zero
      faulty:
    faults: {reads_zero: 0.0004, faulty: 0.00002}
components:
  driver:
    kind: relay
    ports:
      cmd: driver_cmd
      supply: battery
      out: drive
      status: driver_status
  helium_tank:
    modes:
      full: helium = high
      leaked: helium = low
    faults: {leaked: 0.0001}
  helium_pyro:
    kind: pyro
    ports:
      cmd: helium_cmd
      drive: drive
      inlet: helium
      outlet: unregulated
  regulator:
    modes:
      ok:
        - unregulated = high -> regulated = nominal
        - unregulated != high -> regulated = unregulated
      wide_open: regulated = unregulated
      blocked: regulated = zero
    faults: {wide_open: 0.0002, blocked: 0.0001}
  fuel_tank:
    modes:
      ok: fuel = regulated
      ruptured: fuel = zero
    faults: {ruptured: 0.00001}
  main_pyro: {kind: pyro, ports: {cmd: main_cmd, drive: drive, inlet: fuel, outlet: main}}
  backup_pyro: {kind: pyro, ports: {cmd: backup_cmd, drive: drive, inlet: fuel, outlet: backup}}
  valve1: {kind: valve, ports: {cmd: engine1_cmd, drive: drive, inlet: line, outlet: feed1}}
  engine1: {kind: engine, ports: {feed: feed1, chamber: chamber1, thrust: thrust1}}
  valve2: {kind: valve, ports: {cmd: engine2_cmd, drive: drive, inlet: line, outlet: feed2}}
  engine2: {kind: engine, ports: {feed: feed2, chamber: chamber2, thrust: thrust2}}
  valve3: {kind: valve, ports: {cmd: engine3_cmd, drive: drive, inlet: line, outlet: feed3}}
  engine3: {kind: engine, ports: {feed: feed3, chamber: chamber3, thrust: thrust3}}
  valve4: {kind: valve, ports: {cmd: engine4_cmd, drive: drive, inlet: line, outlet: feed4}}
  engine4: {kind: engine, ports: {feed: feed4, chamber: chamber4, thrust: thrust4}}
  tank_sensor: {kind: gauge, ports: {actual: fuel, shown: tank_gauge}}
  line_sensor: {kind: gauge, ports: {actual: line, shown: line_gauge}}
  accelerometer: {kind: gauge, ports: {actual: deceleration, shown: braking}}
constraints:
  charged: battery = on
  junction:
    - main != zero -> line = main
    - main = zero -> line = backup
  dynamics:
    - deceleration = zero <-> thrust1 = zero and thrust2 = zero and thrust3 = zero and thrust4 = zero
    - deceleration = full <-> thrust1 = full and thrust2 = full and thrust3 = full and thrust4 = full
