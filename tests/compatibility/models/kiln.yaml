name: kiln
commands:
  button: [none, start, stop]
observables:
  heat: {values: [cold, hot], thresholds: [300], persist: 1}
  fan: bool
components:
  burner:
    modes: {idle: heat = cold, warming: , firing: heat = hot, sooted: heat = cold}
    transitions:
      - {from: idle, to: warming, when: button = start}
      - {from: warming, to: firing, after: 40}
      - {from: [warming, firing], to: idle, when: button = stop}
    faults:
      sooted: {probability: 0.001, from: firing}
  blower:
    modes: {ok: fan, seized: not fan}
    faults: {seized: 0.0001}
