"""Every number that tunes the estimator, with its reason. None changes what a step means."""

# The chain
WIDTH = 32  # hidden states that a place can always have. A vote with k spares needs about k + 1.
SPARSE = 8  # times the width cubed: comparisons that may go into more, while the belief is exact
WHOLE = 2  # times the width cubed: states up to which nothing is lost, at under a second a step
BEST = 4  # times narrower with routes="best", where only the likeliest routes need keeping apart
FEW = 8  # hidden states are kept apart for any difference at all, while nothing has been lost
NEGLIGIBLE = 1e-20  # a merge beyond those few may always misplace this: three rare faults at once
SHARE = 4  # times the width and the length: the part of its doubt that a merge may add to a chain
TOLERANCE = 1e-7  # a relative difference that counts as none; no later reading can magnify it
FAINT = 1e-12  # doubt so small that readings which refute no more than it are passed over
SAFE = 1e-4  # misplaced, up to which a belief is `exact`. Errors have reached ten times as much.
LEAST = 1e-290  # what is possible keeps at least this chance, which a double can still hold
BLUR = 1e-12  # the chance of any mode, when a belief that was cut short has no state that fits
DELAY = 1e-11  # a cost for each step in a fault mode, so that of equal routes the latest wins
TIE = DELAY / 10  # costs that differ by less are equal but for rounding

# Pieces
CERTAIN = 1e-30  # a hub is assumed while its other values hold less: four rare faults at once
SMALL = 64  # joint states of a piece that can rest; squaring its matrix costs the cube of this
LOOSE = 1e-3  # odds that a resting piece may drift up to unseen; ten such pieces still pin a hub
FURTHEST = 24  # doublings of its age over which that drift is forecast: half a year of seconds

# Leaps over quiet time
LUMP_ERROR = 3e-3  # relative, in a gap. It moves no probability by more than a quarter of that.
SHORTEST_LUMP = 12  # ticks; fewer cost less one by one
LEAP_WORK = 8_000_000  # columns of sites that a piece may step through in a gap: ten seconds
MOST_LEAPS = 100_000  # in a gap, for timers that drive hubs, before those are leapt over too
WIDE_TICKS = 16  # of a gap, beside those for its timers, that a piece too wide to compile takes
ROUGH_LUMPS = 16  # in a gap, once that is spent or the belief is not exact anyway

# Work
MOST_ROWS = 1 << 21  # of one product of a chain and a diagram, which is about 130 MB
MOST_OUTCOMES = 256  # of one component's guards together, each of which needs a table
SLACK = 50  # nodes that the product of two counts may have beyond theirs, to save a pass
MOST_COUNT = 4096  # of such a product, since a pass keeps a slot for each value
CHECKED = 32  # likeliest states that a search makes sure of in each step
RUNNERS_UP = 256  # more that it tries once one fits; double faults would keep it busy for minutes
CACHED = 2000  # answers that are kept, and 16 more for each block, so that memory stays flat

# Reports
TIES = 8  # states that tie with the last one listed, among which the model's order decides
MOST_FAULTS = 1000  # that a route remembers, so that memory stays flat
LEAST_SHOWN = 1e-9  # of a marginal, and of the states in which guards overlap
