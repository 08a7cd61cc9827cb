"""What bounds the compiler, each with its reason. None changes an answer."""

FAN_OUT = 3  # blocks that a wire must feed to be a hub; fewer save less than they cost
DEEPEST = 8  # hubs above a block, each of which an update visits
MOST_CASES = 16  # of the values of one block's hubs together, each of which is weighed
MOST_WORK = 400_000  # nodes for one diagram, about 50 ms. A plant that needs more is searched.
WORK_EACH = 500  # more nodes for each component, since a long plant need not be a wide one
EASY = 300  # nodes that taking a wire out for good may grow to. Any other waits for readings.
EAGERNESS = 8  # times the work of one diagram, for all those tries, which are made only once
NOTED = 64  # levels of a support that is remembered; more would take quadratic memory on a line
STARTS = 8  # from which a line is grown. More hardly ever find a narrower one.
