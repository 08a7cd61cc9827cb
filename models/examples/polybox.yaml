# An illustration: the textbook polybox, with arithmetic modulo 5. f = a*c + b*d and g = b*d + c*e.
version: 1
name: polybox
types:
  number: [0, 1, 2, 3, 4]
observables: {a: number, b: number, c: number, d: number, e: number, f: number, g: number}
variables: {x: number, y: number, z: number}
kinds:
  multiplier:
    ports: [p, q, out]
    faults: {faulty: 0.01}
    modes:
      faulty:
      ok:
        - p = 0 and q = 0 -> out = 0
        - p = 0 and q = 1 -> out = 0
        - p = 0 and q = 2 -> out = 0
        - p = 0 and q = 3 -> out = 0
        - p = 0 and q = 4 -> out = 0
        - p = 1 and q = 0 -> out = 0
        - p = 1 and q = 1 -> out = 1
        - p = 1 and q = 2 -> out = 2
        - p = 1 and q = 3 -> out = 3
        - p = 1 and q = 4 -> out = 4
        - p = 2 and q = 0 -> out = 0
        - p = 2 and q = 1 -> out = 2
        - p = 2 and q = 2 -> out = 4
        - p = 2 and q = 3 -> out = 1
        - p = 2 and q = 4 -> out = 3
        - p = 3 and q = 0 -> out = 0
        - p = 3 and q = 1 -> out = 3
        - p = 3 and q = 2 -> out = 1
        - p = 3 and q = 3 -> out = 4
        - p = 3 and q = 4 -> out = 2
        - p = 4 and q = 0 -> out = 0
        - p = 4 and q = 1 -> out = 4
        - p = 4 and q = 2 -> out = 3
        - p = 4 and q = 3 -> out = 2
        - p = 4 and q = 4 -> out = 1
  adder:
    ports: [p, q, out]
    faults: {faulty: 0.01}
    modes:
      faulty:
      ok:
        - p = 0 and q = 0 -> out = 0
        - p = 0 and q = 1 -> out = 1
        - p = 0 and q = 2 -> out = 2
        - p = 0 and q = 3 -> out = 3
        - p = 0 and q = 4 -> out = 4
        - p = 1 and q = 0 -> out = 1
        - p = 1 and q = 1 -> out = 2
        - p = 1 and q = 2 -> out = 3
        - p = 1 and q = 3 -> out = 4
        - p = 1 and q = 4 -> out = 0
        - p = 2 and q = 0 -> out = 2
        - p = 2 and q = 1 -> out = 3
        - p = 2 and q = 2 -> out = 4
        - p = 2 and q = 3 -> out = 0
        - p = 2 and q = 4 -> out = 1
        - p = 3 and q = 0 -> out = 3
        - p = 3 and q = 1 -> out = 4
        - p = 3 and q = 2 -> out = 0
        - p = 3 and q = 3 -> out = 1
        - p = 3 and q = 4 -> out = 2
        - p = 4 and q = 0 -> out = 4
        - p = 4 and q = 1 -> out = 0
        - p = 4 and q = 2 -> out = 1
        - p = 4 and q = 3 -> out = 2
        - p = 4 and q = 4 -> out = 3
components:
  M1: {kind: multiplier, ports: {p: a, q: c, out: x}}
  M2: {kind: multiplier, ports: {p: b, q: d, out: y}}
  M3: {kind: multiplier, ports: {p: c, q: e, out: z}}
  A1: {kind: adder, ports: {p: x, q: y, out: f}}
  A2: {kind: adder, ports: {p: y, q: z, out: g}}
