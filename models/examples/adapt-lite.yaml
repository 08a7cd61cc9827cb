# One string of NASA Ames's ADAPT power testbed. This model was written for itms from the public
# description and recordings: it is not NASA's own.
#
#   BAT2 - CB236 - EY244 - EY260 -+- CB262 - INV2 - CB266 -+- EY272 - AC483
#                                 |                        +- EY275 - FAN416
#                                 +- CB280 - EY284 - DC485
#
# Levels differ between runs and creep as the battery drains, so the observables are differences
# that stay at zero in a healthy plant. The limits come from the noise of healthy stretches. A
# load has changed if two ammeters agree that it has, and a sensor is off if it alone disagrees.
version: 1
name: adapt-lite
period: 10

signals:
  # A median over three seconds removes spikes, even at one sample a second.
  v240: {signal: E240, smooth: 3}
  v242: {signal: E242, smooth: 3}
  v281: {signal: E281, smooth: 3}
  i240: {signal: IT240, smooth: 3}
  i281: {signal: IT281, smooth: 3}
  fan: {signal: ST516, smooth: 3}
  bus: median(v240, v242 + 0.08, v281 + 0.55)   # volts, whichever one sensor is wrong
  # Changes since the start. Volts between the three sensors:
  near: {signal: v240 - v242, baseline: 24}
  far: {signal: v242 - v281, baseline: 24}
  # DC485 is a resistor and the inverter draws constant power, whatever the battery's voltage.
  siemens: {signal: i281 / bus, baseline: 24}
  watts: {signal: (i240 - i281) * bus, baseline: 24}   # 136 for each ampere of `ac`
  # Amperes.
  ac: {signal: IT267, smooth: 3, baseline: 24}
  dc: siemens * bus
  inverter: watts / bus

observables:
  # These are not smoothed, so they are in doubt at once, and the differences wait for them.
  E240: &live {values: [dead, live], thresholds: [10], persist: 2.5}
  E242: *live
  E281: *live
  E265: {values: [dead, live], thresholds: [60], persist: 2.5}
  ISH236: &position {values: [open, closed], thresholds: [0.5], persist: 2.5}
  ESH244A: *position

  ac_load:
    signal: median(ac, watts / 136, 0)
    values: [none, part, low, normal, high]
    thresholds: [-1.8, -0.4, -0.036, 0.036]
    hysteresis: 0.004
    persist: 1
  dc_load:
    signal: median(dc, dc + inverter, 0)
    values: [none, low, normal, high]
    thresholds: [-1.7, -0.1, 0.1]
    hysteresis: 0.01
    persist: 1
  fan_speed:
    signal: fan
    values: [still, slow, normal, fast]
    thresholds: [150, 790, 1010]
    persist: 1

  E240_off: {signal: "min(abs(near), abs(near + far))", thresholds: [0.3], hysteresis: 0.05, persist: 1.5}
  E242_off: {signal: "min(abs(near), abs(far))", thresholds: [0.3], hysteresis: 0.05, persist: 1.5}
  E281_off: {signal: "min(abs(far), abs(near + far))", thresholds: [0.35], hysteresis: 0.05, persist: 1.5}
  E265_off: {signal: E265, smooth: 3, baseline: 24, values: &sides [low, normal, high], thresholds: [-0.35, 0.35], hysteresis: 0.04, persist: 1.5}
  IT240_off:
    signal: min(abs(inverter), abs(inverter + dc), abs(inverter - 136 * ac / bus))
    thresholds: [0.11]
    hysteresis: 0.02
    persist: 1.5
  IT267_off: {signal: abs(ac) - abs(inverter) / 3, thresholds: [0.08], hysteresis: 0.01, persist: 1.5}
  IT281_off: {signal: "min(abs(dc), abs(inverter))", thresholds: [0.1], hysteresis: 0.01, persist: 1.5}
  ST516_off: {signal: fan, baseline: 24, values: *sides, thresholds: [-48, 48], persist: 10}
  TE228_off: {signal: TE228, smooth: 3, baseline: 24, values: *sides, thresholds: [-0.4, 0.4], hysteresis: 0.04, persist: 1.5}

  # Healthy, the last three hold one number for up to 40 seconds.
  E240_flat: {signal: E240, stuck: 10, baseline: 24}
  E242_flat: {signal: E242, stuck: 10, baseline: 24}
  E281_flat: {signal: E281, stuck: 12, baseline: 24}
  IT240_flat: {signal: IT240, stuck: 15, baseline: 24}
  IT267_flat: {signal: IT267, stuck: 15, baseline: 24}
  IT281_flat: {signal: IT281, stuck: 15, baseline: 24}
  E265_flat: {signal: E265, stuck: 60, baseline: 24}
  ST516_flat: {signal: ST516, stuck: 50, baseline: 24}
  TE228_flat: {signal: TE228, stuck: 60, baseline: 24}

variables:
  battery: bool
  ac_usual: bool   # the AC side has power, and draws what it did
  dc_usual: bool

kinds:
  switch:
    ports: {in: bool, out: bool}
    modes: {closed: out = in, open: not out}
    faults: {open: {mtbf: 1e6}}

components:
  CB236: {kind: switch, ports: {in: battery}}
  EY244: {kind: switch, ports: {in: CB236.out}}
  EY260: {kind: switch, ports: {in: EY244.out}}
  CB262: {kind: switch, ports: {in: EY260.out}}
  CB280: {kind: switch, ports: {in: EY260.out}}
  INV2:
    variables: {out: bool}
    modes: {on: out = CB262.out, off: not out}
    faults: {off: {mtbf: 9e5}}
  CB266: {kind: switch, ports: {in: INV2.out}}
  EY272: {kind: switch, ports: {in: CB266.out}}
  EY275: {kind: switch, ports: {in: CB266.out}, faults: {open: {mtbf: 4e6}}}
  EY284: {kind: switch, ports: {in: CB280.out}}

  # `resistance` is an offset, steady or not, or a drift.
  AC483:
    modes: {ok: , off: , resistance: }
    faults: {off: {mtbf: 9e5}, resistance: {mtbf: 2e6}}
  DC485:
    modes:
      ok:
        - EY284.out -> dc_load = normal or not INV2.out
        - CB280.out and not EY284.out -> dc_load = none
      off: CB280.out -> dc_load = none
      resistance:
    faults: {off: {mtbf: 9e5}, resistance: {mtbf: 2e6}}
  # The current shows a fault of the fan at once, and its speed only later.
  FAN416:
    modes:
      ok: CB266.out and not EY275.out -> ac_load <= part or ac_load = low and fan_speed = still
      off: CB266.out -> ac_load <= part or ac_load = low and fan_speed = still
      underspeed: EY275.out -> ac_load < normal and fan_speed > still
      overspeed: EY275.out -> ac_load = high
    faults: {off: {mtbf: 3.6e6}, underspeed: {mtbf: 2e7}, overspeed: {mtbf: 2e7}}

  # A `biased` sensor is offset or drifts, all the time or now and then.
  E240_sensor:
    modes:
      ok: [E240 = live <-> CB236.out, ac_usual and dc_usual -> not E240_off, &e240 CB236.out -> not E240_flat]
      biased: *e240
      stuck:
    faults: &sensor {biased: {mtbf: 2e5}, stuck: {mtbf: 2e6}}
  E242_sensor:
    modes:
      ok: [E242 = live <-> EY244.out, ac_usual and dc_usual -> not E242_off, &e242 EY244.out -> not E242_flat]
      biased: *e242
      stuck:
    faults: *sensor
  E281_sensor:
    modes:
      ok: [E281 = live <-> CB280.out, ac_usual and dc_usual -> not E281_off, &e281 CB280.out -> not E281_flat]
      biased: *e281
      stuck:
    faults: *sensor
  E265_sensor:
    modes:
      ok: [E265 = live <-> INV2.out, ac_usual -> E265_off = normal, &e265 INV2.out -> not E265_flat]
      biased: *e265
      stuck:
    faults: *sensor
  IT240_sensor:
    modes:
      ok: [ac_usual and dc_usual and AC483 = ok -> not IT240_off, &it240 INV2.out -> not IT240_flat]
      biased: *it240
      stuck:
    faults: {biased: {mtbf: 5e4}, stuck: {mtbf: 2e6}}
  IT267_sensor:
    modes:
      ok: [ac_usual -> not IT267_off, &it267 CB266.out -> not IT267_flat]
      biased: *it267
      stuck:
    faults: *sensor
  IT281_sensor:
    modes:
      ok: [ac_usual and dc_usual -> not IT281_off, &it281 dc_usual -> not IT281_flat]
      biased: *it281
      stuck:
    faults: *sensor
  ST516_sensor:
    modes:
      ok:
        - EY275.out and FAN416 = ok -> fan_speed = normal and ST516_off = normal
        - fan_speed = fast -> FAN416 = overspeed
        - &st516 EY275.out and FAN416 = ok -> not ST516_flat
      biased: *st516
      stuck:
    faults: *sensor
  TE228_sensor:
    modes: {ok: TE228_off = normal and not TE228_flat, biased: not TE228_flat, stuck: }
    faults: *sensor
  ISH236_sensor:
    modes: {ok: ISH236 = closed <-> CB236 = closed, stuck: }
    faults: {stuck: {mtbf: 1e6}}
  ESH244A_sensor:
    modes: {ok: ESH244A = closed <-> EY244 = closed, stuck: }
    faults: {stuck: {mtbf: 1e6}}

constraints:
  the battery is charged: battery
  usual AC: ac_usual <-> CB266.out and ac_load = normal
  usual DC: dc_usual <-> EY284.out and dc_load = normal
  both AC loads are off: INV2.out and not CB266.out -> ac_load = none
  AC483 is off: CB266.out and (AC483 = off or EY272 = open) -> ac_load <= part
  the AC current follows the loads:
    - ac_load = none -> not CB266.out or AC483 = resistance or not dc_usual
    - ac_load < normal and CB280.out -> not (EY272.out and EY275.out and AC483 = ok and FAN416 in [ok, overspeed])
    - ac_load = high and CB280.out -> AC483 = resistance or FAN416 = overspeed
