# An illustration, not a real mission's model: three cameras behind covers, a data switch, and a
# recorder with two memory boards.
version: 1
name: imager
types:
  power: [off, on]
  switch_cmd: [none, on, off]
  cover_cmd: [none, open, close]
  camera_cmd: [none, start, stop, reset]
  data: [none, dark, image, noise]
  current: [zero, low, high]
  temperature: [warm, cold]
  position: [closed, between, open]
  light: [dark, lit]
commands:
  visible_power_cmd: switch_cmd
  visible_cover_cmd: cover_cmd
  visible_camera_cmd: camera_cmd
  infrared_power_cmd: switch_cmd
  infrared_cover_cmd: cover_cmd
  infrared_camera_cmd: camera_cmd
  spectral_power_cmd: switch_cmd
  spectral_cover_cmd: cover_cmd
  spectral_camera_cmd: camera_cmd
  recorder_power_cmd: switch_cmd
  select: [none, visible, infrared, spectral]
  recorder_cmd: [none, record, play, stop, reset]
observables:
  visible_status: power
  visible_cover_switch: position
  visible_amps: current
  visible_temperature: temperature
  infrared_status: power
  infrared_cover_switch: position
  infrared_amps: current
  infrared_temperature: temperature
  spectral_status: power
  spectral_cover_switch: position
  spectral_amps: current
  spectral_temperature: temperature
  recorder_status: power
  recorder_amps: current
  preview: data
  board_a_writes: bool
  board_b_writes: bool
variables:
  bus: power
  visible_power: power
  visible_position: position
  visible_light: light
  visible_draw: current
  visible_cooling: temperature
  visible_data: data
  infrared_power: power
  infrared_position: position
  infrared_light: light
  infrared_draw: current
  infrared_cooling: temperature
  infrared_data: data
  spectral_power: power
  spectral_position: position
  spectral_light: light
  spectral_draw: current
  spectral_cooling: temperature
  spectral_data: data
  recorder_power: power
  recorder_draw: current
  stream: data
  writing: bool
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
  cover:
    ports: {cmd: cover_cmd, supply: power, position: position, light: light}
    modes:
      closed: position = closed and light = dark
      open: position = open and light = lit
      jammed: position = between and light = dark
    transitions:
      - {from: closed, to: open, when: cmd = open and supply = on}
      - {from: open, to: closed, when: cmd = close and supply = on}
    faults: {jammed: 0.0005}
  camera:
    ports: {cmd: camera_cmd, supply: power, light: light, sensor: temperature, draw: current, out: data}
    modes:
      idle:
        - out = none
        - supply = off -> draw = zero
        - supply = on -> draw = low
      imaging:
        - supply = off -> draw = zero and out = none
        - supply = on -> draw = high
        - supply = on and sensor = warm -> out = noise
        - supply = on and sensor = cold and light = dark -> out = dark
        - supply = on and sensor = cold and light = lit -> out = image
      hung: out = none and (supply = on <-> draw != zero) and draw != high
      unknown:
    transitions:
      - {from: idle, to: imaging, when: cmd = start and supply = on}
      - {from: imaging, to: idle, when: cmd = stop or supply = off}
      - {from: hung, to: idle, when: cmd = reset}
    faults: {hung: 0.002, unknown: 0.000002}
  cooler:
    ports: {supply: power, sensor: temperature}
    modes:
      ok: supply = on <-> sensor = cold
      failed: sensor = warm
    faults: {failed: 0.0003}
  gauge:
    ports: [actual, shown]
    modes:
      ok: shown = actual
      faulty:
    faults: {faulty: 0.0002}
  board:
    ports: {wanted: bool, writes: bool}
    modes:
      ok: writes <-> wanted
      dead: not writes
    faults: {dead: 0.0004}
components:
  visible_relay:
    kind: relay
    ports:
      cmd: visible_power_cmd
      supply: bus
      out: visible_power
      status: visible_status
  visible_cover:
    kind: cover
    ports:
      cmd: visible_cover_cmd
      supply: visible_power
      position: visible_position
      light: visible_light
  visible_cooler: {kind: cooler, ports: {supply: visible_power, sensor: visible_cooling}}
  visible_camera:
    kind: camera
    ports:
      cmd: visible_camera_cmd
      supply: visible_power
      light: visible_light
      sensor: visible_cooling
      draw: visible_draw
      out: visible_data
  visible_ammeter: {kind: gauge, ports: {actual: visible_draw, shown: visible_amps}}
  visible_thermometer: {kind: gauge, ports: {actual: visible_cooling, shown: visible_temperature}}
  visible_encoder: {kind: gauge, ports: {actual: visible_position, shown: visible_cover_switch}}
  infrared_relay:
    kind: relay
    ports:
      cmd: infrared_power_cmd
      supply: bus
      out: infrared_power
      status: infrared_status
  infrared_cover:
    kind: cover
    ports:
      cmd: infrared_cover_cmd
      supply: infrared_power
      position: infrared_position
      light: infrared_light
  infrared_cooler: {kind: cooler, ports: {supply: infrared_power, sensor: infrared_cooling}}
  infrared_camera:
    kind: camera
    ports:
      cmd: infrared_camera_cmd
      supply: infrared_power
      light: infrared_light
      sensor: infrared_cooling
      draw: infrared_draw
      out: infrared_data
  infrared_ammeter: {kind: gauge, ports: {actual: infrared_draw, shown: infrared_amps}}
  infrared_thermometer:
    kind: gauge
    ports:
      actual: infrared_cooling
      shown: infrared_temperature
  infrared_encoder: {kind: gauge, ports: {actual: infrared_position, shown: infrared_cover_switch}}
  spectral_relay:
    kind: relay
    ports:
      cmd: spectral_power_cmd
      supply: bus
      out: spectral_power
      status: spectral_status
  spectral_cover:
    kind: cover
    ports:
      cmd: spectral_cover_cmd
      supply: spectral_power
      position: spectral_position
      light: spectral_light
  spectral_cooler: {kind: cooler, ports: {supply: spectral_power, sensor: spectral_cooling}}
  spectral_camera:
    kind: camera
    ports:
      cmd: spectral_camera_cmd
      supply: spectral_power
      light: spectral_light
      sensor: spectral_cooling
      draw: spectral_draw
      out: spectral_data
  spectral_ammeter: {kind: gauge, ports: {actual: spectral_draw, shown: spectral_amps}}
  spectral_thermometer:
    kind: gauge
    ports:
      actual: spectral_cooling
      shown: spectral_temperature
  spectral_encoder: {kind: gauge, ports: {actual: spectral_position, shown: spectral_cover_switch}}
  data_switch:
    modes:
      to_visible: stream = visible_data
      to_infrared: stream = infrared_data
      to_spectral: stream = spectral_data
      broken: stream = none
    transitions:
      - {from: [to_infrared, to_spectral], to: to_visible, when: select = visible}
      - {from: [to_visible, to_spectral], to: to_infrared, when: select = infrared}
      - {from: [to_visible, to_infrared], to: to_spectral, when: select = spectral}
    faults: {broken: 0.0001}
  recorder_relay:
    kind: relay
    ports:
      cmd: recorder_power_cmd
      supply: bus
      out: recorder_power
      status: recorder_status
  recorder:
    modes:
      stopped:
        - not writing
        - recorder_power = off -> recorder_draw = zero
        - recorder_power = on -> recorder_draw = low
      recording:
        - writing <-> recorder_power = on and stream != none
        - recorder_power = off -> recorder_draw = zero
        - recorder_power = on -> recorder_draw = high
      playing:
        - not writing
        - recorder_power = off -> recorder_draw = zero
        - recorder_power = on -> recorder_draw = high
      crashed: not writing and recorder_draw != high
    transitions:
      - {from: stopped, to: recording, when: recorder_cmd = record and recorder_power = on}
      - {from: stopped, to: playing, when: recorder_cmd = play and recorder_power = on}
      - {from: [recording, playing], to: stopped, when: recorder_cmd = stop or recorder_power = off}
      - {from: crashed, to: stopped, when: recorder_cmd = reset}
    faults: {crashed: 0.002}
  recorder_ammeter: {kind: gauge, ports: {actual: recorder_draw, shown: recorder_amps}}
  monitor: {kind: gauge, ports: {actual: stream, shown: preview}}
  board_a: {kind: board, ports: {wanted: writing, writes: board_a_writes}}
  board_b: {kind: board, ports: {wanted: writing, writes: board_b_writes}}
constraints:
  spacecraft power: bus = on
