# An illustration, not a real mission's model: a free flyer with twelve cold-gas thrusters. Four
# push along each axis, and three inertial units each sense every axis. The table that adds up
# four thrusts makes thousands of long clauses.
version: 1
name: flyer
types:
  power: [off, on]
  switch_cmd: [none, on, off]
  thrust: [none, leak, weak, full]
  motion: [minus2, minus1, zero, plus1, plus2]
  gas: [empty, low, full]
commands:
  x1_cmd: switch_cmd
  x2_cmd: switch_cmd
  x3_cmd: switch_cmd
  x4_cmd: switch_cmd
  y1_cmd: switch_cmd
  y2_cmd: switch_cmd
  y3_cmd: switch_cmd
  y4_cmd: switch_cmd
  z1_cmd: switch_cmd
  z2_cmd: switch_cmd
  z3_cmd: switch_cmd
  z4_cmd: switch_cmd
  unit1_cmd: switch_cmd
  unit2_cmd: switch_cmd
  unit3_cmd: switch_cmd
observables:
  unit1_status: power
  unit2_status: power
  unit3_status: power
  x_force1: motion
  x_torque1: motion
  y_force1: motion
  y_torque1: motion
  z_force1: motion
  z_torque1: motion
  x_force2: motion
  x_torque2: motion
  y_force2: motion
  y_torque2: motion
  z_force2: motion
  z_torque2: motion
  x_force3: motion
  x_torque3: motion
  y_force3: motion
  y_torque3: motion
  z_force3: motion
  z_torque3: motion
variables:
  battery: power
  gas: gas
  unit1_power: power
  unit2_power: power
  unit3_power: power
  x1: thrust
  x2: thrust
  x3: thrust
  x4: thrust
  y1: thrust
  y2: thrust
  y3: thrust
  y4: thrust
  z1: thrust
  z2: thrust
  z3: thrust
  z4: thrust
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
  thruster:
    ports: {cmd: switch_cmd, thrust: thrust}
    modes:
      idle: thrust = none
      firing:
        - gas = empty -> thrust = none
        - gas = low -> thrust = weak
        - gas = full -> thrust = full
      stuck_shut: thrust = none
      leaking: (gas = empty -> thrust = none) and (gas != empty -> thrust = leak)
    transitions:
      - {from: idle, to: firing, when: cmd = on}
      - {from: firing, to: idle, when: cmd = off}
    faults: {stuck_shut: 0.001, leaking: 0.0003}
  channel:  # a and b push forwards, c and d backwards; a and d turn left, b and c right
    ports: {a: thrust, b: thrust, c: thrust, d: thrust, power: power, force: motion, torque: motion}
    faults: {flat: 0.0002}
    modes:
      flat: force = zero and torque = zero
      ok:
        - power = off -> force = zero and torque = zero
        - power = on and a = none and b = none and c = none and d = none -> force = zero and torque = zero
        - power = on and a = none and b = none and c = none and d = leak -> force = minus1 and torque = plus1
        - power = on and a = none and b = none and c = none and d = weak -> force = minus1 and torque = plus1
        - power = on and a = none and b = none and c = none and d = full -> force = minus2 and torque = plus2
        - power = on and a = none and b = none and c = leak and d = none -> force = minus1 and torque = minus1
        - power = on and a = none and b = none and c = leak and d = leak -> force = minus1 and torque = zero
        - power = on and a = none and b = none and c = leak and d = weak -> force = minus1 and torque = plus1
        - power = on and a = none and b = none and c = leak and d = full -> force = minus2 and torque = plus1
        - power = on and a = none and b = none and c = weak and d = none -> force = minus1 and torque = minus1
        - power = on and a = none and b = none and c = weak and d = leak -> force = minus1 and torque = minus1
        - power = on and a = none and b = none and c = weak and d = weak -> force = minus2 and torque = zero
        - power = on and a = none and b = none and c = weak and d = full -> force = minus2 and torque = plus1
        - power = on and a = none and b = none and c = full and d = none -> force = minus2 and torque = minus2
        - power = on and a = none and b = none and c = full and d = leak -> force = minus2 and torque = minus1
        - power = on and a = none and b = none and c = full and d = weak -> force = minus2 and torque = minus1
        - power = on and a = none and b = none and c = full and d = full -> force = minus2 and torque = zero
        - power = on and a = none and b = leak and c = none and d = none -> force = plus1 and torque = minus1
        - power = on and a = none and b = leak and c = none and d = leak -> force = zero and torque = zero
        - power = on and a = none and b = leak and c = none and d = weak -> force = minus1 and torque = plus1
        - power = on and a = none and b = leak and c = none and d = full -> force = minus1 and torque = plus1
        - power = on and a = none and b = leak and c = leak and d = none -> force = zero and torque = minus1
        - power = on and a = none and b = leak and c = leak and d = leak -> force = minus1 and torque = minus1
        - power = on and a = none and b = leak and c = leak and d = weak -> force = minus1 and torque = zero
        - power = on and a = none and b = leak and c = leak and d = full -> force = minus2 and torque = plus1
        - power = on and a = none and b = leak and c = weak and d = none -> force = minus1 and torque = minus1
        - power = on and a = none and b = leak and c = weak and d = leak -> force = minus1 and torque = minus1
        - power = on and a = none and b = leak and c = weak and d = weak -> force = minus1 and torque = minus1
        - power = on and a = none and b = leak and c = weak and d = full -> force = minus2 and torque = plus1
        - power = on and a = none and b = leak and c = full and d = none -> force = minus1 and torque = minus2
        - power = on and a = none and b = leak and c = full and d = leak -> force = minus2 and torque = minus2
        - power = on and a = none and b = leak and c = full and d = weak -> force = minus2 and torque = minus1
        - power = on and a = none and b = leak and c = full and d = full -> force = minus2 and torque = minus1
        - power = on and a = none and b = weak and c = none and d = none -> force = plus1 and torque = minus1
        - power = on and a = none and b = weak and c = none and d = leak -> force = plus1 and torque = minus1
        - power = on and a = none and b = weak and c = none and d = weak -> force = zero and torque = zero
        - power = on and a = none and b = weak and c = none and d = full -> force = minus1 and torque = plus1
        - power = on and a = none and b = weak and c = leak and d = none -> force = plus1 and torque = minus1
        - power = on and a = none and b = weak and c = leak and d = leak -> force = zero and torque = minus1
        - power = on and a = none and b = weak and c = leak and d = weak -> force = minus1 and torque = minus1
        - power = on and a = none and b = weak and c = leak and d = full -> force = minus1 and torque = plus1
        - power = on and a = none and b = weak and c = weak and d = none -> force = zero and torque = minus2
        - power = on and a = none and b = weak and c = weak and d = leak -> force = minus1 and torque = minus1
        - power = on and a = none and b = weak and c = weak and d = weak -> force = minus1 and torque = minus1
        - power = on and a = none and b = weak and c = weak and d = full -> force = minus2 and torque = zero
        - power = on and a = none and b = weak and c = full and d = none -> force = minus1 and torque = minus2
        - power = on and a = none and b = weak and c = full and d = leak -> force = minus1 and torque = minus2
        - power = on and a = none and b = weak and c = full and d = weak -> force = minus2 and torque = minus2
        - power = on and a = none and b = weak and c = full and d = full -> force = minus2 and torque = minus1
        - power = on and a = none and b = full and c = none and d = none -> force = plus2 and torque = minus2
        - power = on and a = none and b = full and c = none and d = leak -> force = plus1 and torque = minus1
        - power = on and a = none and b = full and c = none and d = weak -> force = plus1 and torque = minus1
        - power = on and a = none and b = full and c = none and d = full -> force = zero and torque = zero
        - power = on and a = none and b = full and c = leak and d = none -> force = plus1 and torque = minus2
        - power = on and a = none and b = full and c = leak and d = leak -> force = plus1 and torque = minus2
        - power = on and a = none and b = full and c = leak and d = weak -> force = plus1 and torque = minus1
        - power = on and a = none and b = full and c = leak and d = full -> force = minus1 and torque = minus1
        - power = on and a = none and b = full and c = weak and d = none -> force = plus1 and torque = minus2
        - power = on and a = none and b = full and c = weak and d = leak -> force = plus1 and torque = minus2
        - power = on and a = none and b = full and c = weak and d = weak -> force = zero and torque = minus2
        - power = on and a = none and b = full and c = weak and d = full -> force = minus1 and torque = minus1
        - power = on and a = none and b = full and c = full and d = none -> force = zero and torque = minus2
        - power = on and a = none and b = full and c = full and d = leak -> force = minus1 and torque = minus2
        - power = on and a = none and b = full and c = full and d = weak -> force = minus1 and torque = minus2
        - power = on and a = none and b = full and c = full and d = full -> force = minus2 and torque = minus2
        - power = on and a = leak and b = none and c = none and d = none -> force = plus1 and torque = plus1
        - power = on and a = leak and b = none and c = none and d = leak -> force = zero and torque = plus1
        - power = on and a = leak and b = none and c = none and d = weak -> force = minus1 and torque = plus1
        - power = on and a = leak and b = none and c = none and d = full -> force = minus1 and torque = plus2
        - power = on and a = leak and b = none and c = leak and d = none -> force = zero and torque = zero
        - power = on and a = leak and b = none and c = leak and d = leak -> force = minus1 and torque = plus1
        - power = on and a = leak and b = none and c = leak and d = weak -> force = minus1 and torque = plus1
        - power = on and a = leak and b = none and c = leak and d = full -> force = minus2 and torque = plus2
        - power = on and a = leak and b = none and c = weak and d = none -> force = minus1 and torque = minus1
        - power = on and a = leak and b = none and c = weak and d = leak -> force = minus1 and torque = zero
        - power = on and a = leak and b = none and c = weak and d = weak -> force = minus1 and torque = plus1
        - power = on and a = leak and b = none and c = weak and d = full -> force = minus2 and torque = plus1
        - power = on and a = leak and b = none and c = full and d = none -> force = minus1 and torque = minus1
        - power = on and a = leak and b = none and c = full and d = leak -> force = minus2 and torque = minus1
        - power = on and a = leak and b = none and c = full and d = weak -> force = minus2 and torque = minus1
        - power = on and a = leak and b = none and c = full and d = full -> force = minus2 and torque = plus1
        - power = on and a = leak and b = leak and c = none and d = none -> force = plus1 and torque = zero
        - power = on and a = leak and b = leak and c = none and d = leak -> force = plus1 and torque = plus1
        - power = on and a = leak and b = leak and c = none and d = weak -> force = zero and torque = plus1
        - power = on and a = leak and b = leak and c = none and d = full -> force = minus1 and torque = plus2
        - power = on and a = leak and b = leak and c = leak and d = none -> force = plus1 and torque = minus1
        - power = on and a = leak and b = leak and c = leak and d = leak -> force = zero and torque = zero
        - power = on and a = leak and b = leak and c = leak and d = weak -> force = minus1 and torque = plus1
        - power = on and a = leak and b = leak and c = leak and d = full -> force = minus1 and torque = plus1
        - power = on and a = leak and b = leak and c = weak and d = none -> force = zero and torque = minus1
        - power = on and a = leak and b = leak and c = weak and d = leak -> force = minus1 and torque = minus1
        - power = on and a = leak and b = leak and c = weak and d = weak -> force = minus1 and torque = zero
        - power = on and a = leak and b = leak and c = weak and d = full -> force = minus2 and torque = plus1
        - power = on and a = leak and b = leak and c = full and d = none -> force = minus1 and torque = minus2
        - power = on and a = leak and b = leak and c = full and d = leak -> force = minus1 and torque = minus1
        - power = on and a = leak and b = leak and c = full and d = weak -> force = minus2 and torque = minus1
        - power = on and a = leak and b = leak and c = full and d = full -> force = minus2 and torque = zero
        - power = on and a = leak and b = weak and c = none and d = none -> force = plus1 and torque = minus1
        - power = on and a = leak and b = weak and c = none and d = leak -> force = plus1 and torque = zero
        - power = on and a = leak and b = weak and c = none and d = weak -> force = plus1 and torque = plus1
        - power = on and a = leak and b = weak and c = none and d = full -> force = minus1 and torque = plus1
        - power = on and a = leak and b = weak and c = leak and d = none -> force = plus1 and torque = minus1
        - power = on and a = leak and b = weak and c = leak and d = leak -> force = plus1 and torque = minus1
        - power = on and a = leak and b = weak and c = leak and d = weak -> force = zero and torque = zero
        - power = on and a = leak and b = weak and c = leak and d = full -> force = minus1 and torque = plus1
        - power = on and a = leak and b = weak and c = weak and d = none -> force = plus1 and torque = minus1
        - power = on and a = leak and b = weak and c = weak and d = leak -> force = zero and torque = minus1
        - power = on and a = leak and b = weak and c = weak and d = weak -> force = minus1 and torque = minus1
        - power = on and a = leak and b = weak and c = weak and d = full -> force = minus1 and torque = plus1
        - power = on and a = leak and b = weak and c = full and d = none -> force = minus1 and torque = minus2
        - power = on and a = leak and b = weak and c = full and d = leak -> force = minus1 and torque = minus2
        - power = on and a = leak and b = weak and c = full and d = weak -> force = minus1 and torque = minus1
        - power = on and a = leak and b = weak and c = full and d = full -> force = minus2 and torque = minus1
        - power = on and a = leak and b = full and c = none and d = none -> force = plus2 and torque = minus1
        - power = on and a = leak and b = full and c = none and d = leak -> force = plus2 and torque = minus1
        - power = on and a = leak and b = full and c = none and d = weak -> force = plus1 and torque = minus1
        - power = on and a = leak and b = full and c = none and d = full -> force = plus1 and torque = plus1
        - power = on and a = leak and b = full and c = leak and d = none -> force = plus2 and torque = minus2
        - power = on and a = leak and b = full and c = leak and d = leak -> force = plus1 and torque = minus1
        - power = on and a = leak and b = full and c = leak and d = weak -> force = plus1 and torque = minus1
        - power = on and a = leak and b = full and c = leak and d = full -> force = zero and torque = zero
        - power = on and a = leak and b = full and c = weak and d = none -> force = plus1 and torque = minus2
        - power = on and a = leak and b = full and c = weak and d = leak -> force = plus1 and torque = minus2
        - power = on and a = leak and b = full and c = weak and d = weak -> force = plus1 and torque = minus1
        - power = on and a = leak and b = full and c = weak and d = full -> force = minus1 and torque = minus1
        - power = on and a = leak and b = full and c = full and d = none -> force = plus1 and torque = minus2
        - power = on and a = leak and b = full and c = full and d = leak -> force = zero and torque = minus2
        - power = on and a = leak and b = full and c = full and d = weak -> force = minus1 and torque = minus2
        - power = on and a = leak and b = full and c = full and d = full -> force = minus1 and torque = minus1
        - power = on and a = weak and b = none and c = none and d = none -> force = plus1 and torque = plus1
        - power = on and a = weak and b = none and c = none and d = leak -> force = plus1 and torque = plus1
        - power = on and a = weak and b = none and c = none and d = weak -> force = zero and torque = plus2
        - power = on and a = weak and b = none and c = none and d = full -> force = minus1 and torque = plus2
        - power = on and a = weak and b = none and c = leak and d = none -> force = plus1 and torque = plus1
        - power = on and a = weak and b = none and c = leak and d = leak -> force = zero and torque = plus1
        - power = on and a = weak and b = none and c = leak and d = weak -> force = minus1 and torque = plus1
        - power = on and a = weak and b = none and c = leak and d = full -> force = minus1 and torque = plus2
        - power = on and a = weak and b = none and c = weak and d = none -> force = zero and torque = zero
        - power = on and a = weak and b = none and c = weak and d = leak -> force = minus1 and torque = plus1
        - power = on and a = weak and b = none and c = weak and d = weak -> force = minus1 and torque = plus1
        - power = on and a = weak and b = none and c = weak and d = full -> force = minus2 and torque = plus2
        - power = on and a = weak and b = none and c = full and d = none -> force = minus1 and torque = minus1
        - power = on and a = weak and b = none and c = full and d = leak -> force = minus1 and torque = minus1
        - power = on and a = weak and b = none and c = full and d = weak -> force = minus2 and torque = zero
        - power = on and a = weak and b = none and c = full and d = full -> force = minus2 and torque = plus1
        - power = on and a = weak and b = leak and c = none and d = none -> force = plus1 and torque = plus1
        - power = on and a = weak and b = leak and c = none and d = leak -> force = plus1 and torque = plus1
        - power = on and a = weak and b = leak and c = none and d = weak -> force = plus1 and torque = plus1
        - power = on and a = weak and b = leak and c = none and d = full -> force = minus1 and torque = plus2
        - power = on and a = weak and b = leak and c = leak and d = none -> force = plus1 and torque = zero
        - power = on and a = weak and b = leak and c = leak and d = leak -> force = plus1 and torque = plus1
        - power = on and a = weak and b = leak and c = leak and d = weak -> force = zero and torque = plus1
        - power = on and a = weak and b = leak and c = leak and d = full -> force = minus1 and torque = plus2
        - power = on and a = weak and b = leak and c = weak and d = none -> force = plus1 and torque = minus1
        - power = on and a = weak and b = leak and c = weak and d = leak -> force = zero and torque = zero
        - power = on and a = weak and b = leak and c = weak and d = weak -> force = minus1 and torque = plus1
        - power = on and a = weak and b = leak and c = weak and d = full -> force = minus1 and torque = plus1
        - power = on and a = weak and b = leak and c = full and d = none -> force = minus1 and torque = minus1
        - power = on and a = weak and b = leak and c = full and d = leak -> force = minus1 and torque = minus1
        - power = on and a = weak and b = leak and c = full and d = weak -> force = minus1 and torque = minus1
        - power = on and a = weak and b = leak and c = full and d = full -> force = minus2 and torque = plus1
        - power = on and a = weak and b = weak and c = none and d = none -> force = plus2 and torque = zero
        - power = on and a = weak and b = weak and c = none and d = leak -> force = plus1 and torque = plus1
        - power = on and a = weak and b = weak and c = none and d = weak -> force = plus1 and torque = plus1
        - power = on and a = weak and b = weak and c = none and d = full -> force = zero and torque = plus2
        - power = on and a = weak and b = weak and c = leak and d = none -> force = plus1 and torque = minus1
        - power = on and a = weak and b = weak and c = leak and d = leak -> force = plus1 and torque = zero
        - power = on and a = weak and b = weak and c = leak and d = weak -> force = plus1 and torque = plus1
        - power = on and a = weak and b = weak and c = leak and d = full -> force = minus1 and torque = plus1
        - power = on and a = weak and b = weak and c = weak and d = none -> force = plus1 and torque = minus1
        - power = on and a = weak and b = weak and c = weak and d = leak -> force = plus1 and torque = minus1
        - power = on and a = weak and b = weak and c = weak and d = weak -> force = zero and torque = zero
        - power = on and a = weak and b = weak and c = weak and d = full -> force = minus1 and torque = plus1
        - power = on and a = weak and b = weak and c = full and d = none -> force = zero and torque = minus2
        - power = on and a = weak and b = weak and c = full and d = leak -> force = minus1 and torque = minus1
        - power = on and a = weak and b = weak and c = full and d = weak -> force = minus1 and torque = minus1
        - power = on and a = weak and b = weak and c = full and d = full -> force = minus2 and torque = zero
        - power = on and a = weak and b = full and c = none and d = none -> force = plus2 and torque = minus1
        - power = on and a = weak and b = full and c = none and d = leak -> force = plus2 and torque = minus1
        - power = on and a = weak and b = full and c = none and d = weak -> force = plus2 and torque = zero
        - power = on and a = weak and b = full and c = none and d = full -> force = plus1 and torque = plus1
        - power = on and a = weak and b = full and c = leak and d = none -> force = plus2 and torque = minus1
        - power = on and a = weak and b = full and c = leak and d = leak -> force = plus2 and torque = minus1
        - power = on and a = weak and b = full and c = leak and d = weak -> force = plus1 and torque = minus1
        - power = on and a = weak and b = full and c = leak and d = full -> force = plus1 and torque = plus1
        - power = on and a = weak and b = full and c = weak and d = none -> force = plus2 and torque = minus2
        - power = on and a = weak and b = full and c = weak and d = leak -> force = plus1 and torque = minus1
        - power = on and a = weak and b = full and c = weak and d = weak -> force = plus1 and torque = minus1
        - power = on and a = weak and b = full and c = weak and d = full -> force = zero and torque = zero
        - power = on and a = weak and b = full and c = full and d = none -> force = plus1 and torque = minus2
        - power = on and a = weak and b = full and c = full and d = leak -> force = plus1 and torque = minus2
        - power = on and a = weak and b = full and c = full and d = weak -> force = zero and torque = minus2
        - power = on and a = weak and b = full and c = full and d = full -> force = minus1 and torque = minus1
        - power = on and a = full and b = none and c = none and d = none -> force = plus2 and torque = plus2
        - power = on and a = full and b = none and c = none and d = leak -> force = plus1 and torque = plus2
        - power = on and a = full and b = none and c = none and d = weak -> force = plus1 and torque = plus2
        - power = on and a = full and b = none and c = none and d = full -> force = zero and torque = plus2
        - power = on and a = full and b = none and c = leak and d = none -> force = plus1 and torque = plus1
        - power = on and a = full and b = none and c = leak and d = leak -> force = plus1 and torque = plus2
        - power = on and a = full and b = none and c = leak and d = weak -> force = plus1 and torque = plus2
        - power = on and a = full and b = none and c = leak and d = full -> force = minus1 and torque = plus2
        - power = on and a = full and b = none and c = weak and d = none -> force = plus1 and torque = plus1
        - power = on and a = full and b = none and c = weak and d = leak -> force = plus1 and torque = plus1
        - power = on and a = full and b = none and c = weak and d = weak -> force = zero and torque = plus2
        - power = on and a = full and b = none and c = weak and d = full -> force = minus1 and torque = plus2
        - power = on and a = full and b = none and c = full and d = none -> force = zero and torque = zero
        - power = on and a = full and b = none and c = full and d = leak -> force = minus1 and torque = plus1
        - power = on and a = full and b = none and c = full and d = weak -> force = minus1 and torque = plus1
        - power = on and a = full and b = none and c = full and d = full -> force = minus2 and torque = plus2
        - power = on and a = full and b = leak and c = none and d = none -> force = plus2 and torque = plus1
        - power = on and a = full and b = leak and c = none and d = leak -> force = plus2 and torque = plus2
        - power = on and a = full and b = leak and c = none and d = weak -> force = plus1 and torque = plus2
        - power = on and a = full and b = leak and c = none and d = full -> force = plus1 and torque = plus2
        - power = on and a = full and b = leak and c = leak and d = none -> force = plus2 and torque = plus1
        - power = on and a = full and b = leak and c = leak and d = leak -> force = plus1 and torque = plus1
        - power = on and a = full and b = leak and c = leak and d = weak -> force = plus1 and torque = plus2
        - power = on and a = full and b = leak and c = leak and d = full -> force = zero and torque = plus2
        - power = on and a = full and b = leak and c = weak and d = none -> force = plus1 and torque = plus1
        - power = on and a = full and b = leak and c = weak and d = leak -> force = plus1 and torque = plus1
        - power = on and a = full and b = leak and c = weak and d = weak -> force = plus1 and torque = plus1
        - power = on and a = full and b = leak and c = weak and d = full -> force = minus1 and torque = plus2
        - power = on and a = full and b = leak and c = full and d = none -> force = plus1 and torque = minus1
        - power = on and a = full and b = leak and c = full and d = leak -> force = zero and torque = zero
        - power = on and a = full and b = leak and c = full and d = weak -> force = minus1 and torque = plus1
        - power = on and a = full and b = leak and c = full and d = full -> force = minus1 and torque = plus1
        - power = on and a = full and b = weak and c = none and d = none -> force = plus2 and torque = plus1
        - power = on and a = full and b = weak and c = none and d = leak -> force = plus2 and torque = plus1
        - power = on and a = full and b = weak and c = none and d = weak -> force = plus2 and torque = plus2
        - power = on and a = full and b = weak and c = none and d = full -> force = plus1 and torque = plus2
        - power = on and a = full and b = weak and c = leak and d = none -> force = plus2 and torque = plus1
        - power = on and a = full and b = weak and c = leak and d = leak -> force = plus2 and torque = plus1
        - power = on and a = full and b = weak and c = leak and d = weak -> force = plus1 and torque = plus1
        - power = on and a = full and b = weak and c = leak and d = full -> force = plus1 and torque = plus2
        - power = on and a = full and b = weak and c = weak and d = none -> force = plus2 and torque = zero
        - power = on and a = full and b = weak and c = weak and d = leak -> force = plus1 and torque = plus1
        - power = on and a = full and b = weak and c = weak and d = weak -> force = plus1 and torque = plus1
        - power = on and a = full and b = weak and c = weak and d = full -> force = zero and torque = plus2
        - power = on and a = full and b = weak and c = full and d = none -> force = plus1 and torque = minus1
        - power = on and a = full and b = weak and c = full and d = leak -> force = plus1 and torque = minus1
        - power = on and a = full and b = weak and c = full and d = weak -> force = zero and torque = zero
        - power = on and a = full and b = weak and c = full and d = full -> force = minus1 and torque = plus1
        - power = on and a = full and b = full and c = none and d = none -> force = plus2 and torque = zero
        - power = on and a = full and b = full and c = none and d = leak -> force = plus2 and torque = plus1
        - power = on and a = full and b = full and c = none and d = weak -> force = plus2 and torque = plus1
        - power = on and a = full and b = full and c = none and d = full -> force = plus2 and torque = plus2
        - power = on and a = full and b = full and c = leak and d = none -> force = plus2 and torque = minus1
        - power = on and a = full and b = full and c = leak and d = leak -> force = plus2 and torque = zero
        - power = on and a = full and b = full and c = leak and d = weak -> force = plus2 and torque = plus1
        - power = on and a = full and b = full and c = leak and d = full -> force = plus1 and torque = plus1
        - power = on and a = full and b = full and c = weak and d = none -> force = plus2 and torque = minus1
        - power = on and a = full and b = full and c = weak and d = leak -> force = plus2 and torque = minus1
        - power = on and a = full and b = full and c = weak and d = weak -> force = plus2 and torque = zero
        - power = on and a = full and b = full and c = weak and d = full -> force = plus1 and torque = plus1
        - power = on and a = full and b = full and c = full and d = none -> force = plus2 and torque = minus2
        - power = on and a = full and b = full and c = full and d = leak -> force = plus1 and torque = minus1
        - power = on and a = full and b = full and c = full and d = weak -> force = plus1 and torque = minus1
        - power = on and a = full and b = full and c = full and d = full -> force = zero and torque = zero
components:
  tank:
    modes:
      full: gas = full
      low: gas = low
      empty: gas = empty
    faults: {low: 0.0002, empty: 0.00001}
  x1_thruster: {kind: thruster, ports: {cmd: x1_cmd, thrust: x1}}
  x2_thruster: {kind: thruster, ports: {cmd: x2_cmd, thrust: x2}}
  x3_thruster: {kind: thruster, ports: {cmd: x3_cmd, thrust: x3}}
  x4_thruster: {kind: thruster, ports: {cmd: x4_cmd, thrust: x4}}
  y1_thruster: {kind: thruster, ports: {cmd: y1_cmd, thrust: y1}}
  y2_thruster: {kind: thruster, ports: {cmd: y2_cmd, thrust: y2}}
  y3_thruster: {kind: thruster, ports: {cmd: y3_cmd, thrust: y3}}
  y4_thruster: {kind: thruster, ports: {cmd: y4_cmd, thrust: y4}}
  z1_thruster: {kind: thruster, ports: {cmd: z1_cmd, thrust: z1}}
  z2_thruster: {kind: thruster, ports: {cmd: z2_cmd, thrust: z2}}
  z3_thruster: {kind: thruster, ports: {cmd: z3_cmd, thrust: z3}}
  z4_thruster: {kind: thruster, ports: {cmd: z4_cmd, thrust: z4}}
  unit1_relay:
    kind: relay
    initial: closed
    ports:
      cmd: unit1_cmd
      supply: battery
      out: unit1_power
      status: unit1_status
  unit1_x:
    kind: channel
    ports:
      a: x1
      b: x2
      c: x3
      d: x4
      power: unit1_power
      force: x_force1
      torque: x_torque1
  unit1_y:
    kind: channel
    ports:
      a: y1
      b: y2
      c: y3
      d: y4
      power: unit1_power
      force: y_force1
      torque: y_torque1
  unit1_z:
    kind: channel
    ports:
      a: z1
      b: z2
      c: z3
      d: z4
      power: unit1_power
      force: z_force1
      torque: z_torque1
  unit2_relay:
    kind: relay
    initial: closed
    ports:
      cmd: unit2_cmd
      supply: battery
      out: unit2_power
      status: unit2_status
  unit2_x:
    kind: channel
    ports:
      a: x1
      b: x2
      c: x3
      d: x4
      power: unit2_power
      force: x_force2
      torque: x_torque2
  unit2_y:
    kind: channel
    ports:
      a: y1
      b: y2
      c: y3
      d: y4
      power: unit2_power
      force: y_force2
      torque: y_torque2
  unit2_z:
    kind: channel
    ports:
      a: z1
      b: z2
      c: z3
      d: z4
      power: unit2_power
      force: z_force2
      torque: z_torque2
  unit3_relay:
    kind: relay
    initial: closed
    ports:
      cmd: unit3_cmd
      supply: battery
      out: unit3_power
      status: unit3_status
  unit3_x:
    kind: channel
    ports:
      a: x1
      b: x2
      c: x3
      d: x4
      power: unit3_power
      force: x_force3
      torque: x_torque3
  unit3_y:
    kind: channel
    ports:
      a: y1
      b: y2
      c: y3
      d: y4
      power: unit3_power
      force: y_force3
      torque: y_torque3
  unit3_z:
    kind: channel
    ports:
      a: z1
      b: z2
      c: z3
      d: z4
      power: unit3_power
      force: z_force3
      torque: z_torque3
constraints:
  charged: battery = on
