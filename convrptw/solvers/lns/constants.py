"""Every tuned number of the search that is not one of its parameters, with its reason.

Temperatures and absence penalties are multiples of a customer's typical travel over its week. What
an operator counts as effort stands beside the work that it counts, and so does the noise that keeps
a choice of the nearest from being the same each time.
"""

# Epochs. A population settles in 80 * customers^3.5 * sqrt(visits each), fitted at 20 and at 100.
EPOCH_EFFORT, EPOCH_EXPONENT = 80, 3.5
SHORTEST_EPOCH = 1e7  # below this effort, setting stages up would take longer than running them
BRIEF_EPOCH = 0.07  # the first epoch's share, so that a run stopped early has a good plan
STAGES = 50  # per epoch, so that the temperature follows the time left, and progress is soon seen
FEWEST_STAGES = 20  # however many threads there are to set up, or one wait would fill the epoch
SHORTEST_STAGE = 1000  # per visit: setting a thread up takes about as long as this effort
POLISH_SHARE = 0.03  # kept for the end, since annealing leaves a plan a few moves above its best
POLISH_HEAT, POLISH_COOLING = 4, 15  # from this multiple of the end temperature down, by a factor

# Fleet reduction. It waits for progress for some times `fleet_share` of the epoch, and hardly at
# all in the epoch's last part. A large plan never settles, so it keeps more for travel.
WAIT = (1.6, 0.2)
LARGE_WAIT = (0.5, 0.6)
KEPT = 0.2  # of the epoch for travel, however steady the progress
ATTEMPT_EFFORT, ATTEMPT_GROWTH = 15.0, 1.1  # times customers^3: a tenth of a second at 100
LAP_EFFORT = 3000  # per customer; after a much shorter lap, chance decides which thread leads
FEW_ABSENT = 2  # with more left out, the wait falls with their square: many rarely get in
USUAL_SIZE = 100  # above it, the number that counts as few rises with the fourth root
EMPTIED_SHARE = 0.1  # of a large fleet at a time, or setting stages up would take too long
SHORTENED_DRIVERS = 3  # a fleet of so many is shortened for a stage, and a larger one for less
REDUCTION_TEMPERATURE = 1.2  # warm, as room matters more here than short routes
REDUCTION_RUIN = 0.35  # of `removed`: with no violation allowed, large ruins seldom fit back
ABSENT_SEED_SHARE = 0.5  # iterations aimed at an absent customer; the others make room elsewhere
FORCED_SHARE = 0.4  # those of all iterations that force it in; the rest remove strings around it
FORCING_PENALTY, FORCING_RANGE = 3.0, 4.0  # per unit of travel, and the width of its logarithm
ABSENCE_PENALTY = 20.0  # far above a usual insertion, so that whoever fits is placed
# Where capacity is scarce, a typical order adds so much, over the square of the day's spare share.
SCARCITY_PENALTY, LEAST_SPARE = 0.02, 0.005
ABSENCE_GROWTH = 0.25  # per iteration: slow enough for travel to count while a customer is out
ABSENCE_PERIOD, ABSENCE_DECAY = 10, 0.97  # iterations per customer, and the factor after so many
PROHIBITIVE_PENALTY = 1e20  # keeps routes feasible, and unlike infinity can be multiplied by 0

# The population. Shares are of its effort, and heats of the start temperature.
LEAST_EPOCH_SHARE = 1 / 12  # with less of a full epoch, one plan annealed longer does better
FOUNDING_SHARE = 0.4  # for all founders, which leaves enough for some forty children
FOUNDER_FLEET_SHARE = 0.5  # of a founder's effort, the most for finding the fleet anew
FOUNDER_FLEETS = 3  # where vehicles are cheap, founders take 0, 1 or 2 more, to compare fleets
CHILD_SHARE, CHILD_HEAT = 0.014, 0.125  # brief and cool, so that a child keeps what it inherited
DONATED_SHARE = 0.5  # of the fleet, at most: beyond that the parents would only swap roles
ALIKE = 0.9  # of two plans that share more of their legs, only the better stays, for diversity

# Large plans.
# Factors on the two temperatures. The range is narrower, as each customer gets few iterations.
LARGE_HEAT, LARGE_COLD = 0.2, 2.0
LARGE_MOVES = 1.7  # longer strings and more tail exchanges, which mend the plan's overall shape
SHORTENING_STAGES = 3  # a plan straight from fleet reduction is far too long
SHORTENING_HEAT, SHORTENING_PENALTY = 0.5, 1e6  # cooler and all but strict, to end feasible
RELAXED_SHARE = 0.5  # of the effort; pressing out the violations any faster costs travel
TOLERATED_SHARE, TOLERATED_DECAY = 0.3, 0.3  # infeasible routes at first, and the factor by the end
WEIGHT_GROWTH = 1.12  # per period, for all violators together; from about 1.5 it wrecks the plan
WEIGHT_DECAY = 0.3  # or the weights would freeze the plan
LEAST_WEIGHTED, HIGHEST_WEIGHT = 3.0, 1e6  # a rule that never bound has a penalty near 0 by then
FAILED_STAGES = 4  # in a row without a feasible plan, after which weights only add travel
FIRST_URGENCY, URGENCY_GROWTH = 0.05, 1.15  # of a repair, by stage: haste would undo the annealing
REPAIR_GROWTH = 0.04  # of the absence penalties' usual growth, for the same reason
KEPT_FROM_REPAIR = 0.12  # of the effort, to anneal the best plan instead if the repair fails
REPAIRED_SLOWLY = 5  # with more customers left out, its stages are shorter in proportion

# Annealing.
DAY_TEMPERATURE = 0.3  # one route's cost varies less than a week's, so it is judged cooler
REORDER_TEMPERATURE = DAY_TEMPERATURE / 2  # and cooler still if several are judged in one iteration
CUTOFF = 2  # give up at this multiple of the threshold, as some routes may yet be undone alone
VIOLATOR_SHARE = 0.4  # iterations aimed at an infeasible route, which a random seed seldom hits

# Penalties for lateness and overload, per unit of travel.
FIRST_PENALTY, LOWEST_PENALTY = 30.0, 1e-3  # nearly strict at first; never too low to rise again
PENALTY_PERIOD = 100  # iterations between adjustments: enough to measure the feasible share
# The step and the highest penalty. Swings help a small plan, but would wreck a large, relaxed one.
STRICT_PENALTIES = (4.0, 1e7)
RELAXED_PENALTIES = (1.01, 300.0)
INFEASIBLE_PERIODS = 60  # then back to the last feasible plan: no penalty will bring it there

# Ruin and recreate.
NEIGHBOURS = 100  # listed for each customer: enough to reach several other drivers
WINDOW_WEIGHT = 0.3  # of the wait or lateness that two visits force: such a pair is not near
TAIL_NEIGHBOURS = 20  # a tail exchange joins two near customers, as a long new leg is rejected
EVERY_DRIVER_SHARE = 0.07  # insertions that try all drivers, and not just the likely ones
LONG_ROUTE = 15  # visits, from which it pays to skip a position on its detour alone
SPLIT_SHARE = 0.5  # strings that spare their middle, so that visits far apart move together
FEWEST_STRINGS_DRAWN = 1.5  # so that a third of the ruins reach a second driver, however small
DAY_STRINGS = 2  # the most in a day rebuild: two let visits trade places along the route
RANDOM_ORDER_SHARE = 0.35  # reinsertions in random order, for variety; the others are sorted

# The arrival spread.
REVERSAL_SHARE = 0.1  # of iterations; they are cheap, and most fail at once
WHOLE_ROUTE_SHARE, ALL_DAYS_SHARE = 0.5, 0.5  # of reversals
HIGHEST_GUIDE = 3.0  # a band is only a guess, so it never counts like a prohibitive penalty
TOGETHER_SHARE = 0.5  # ruins after which no route is undone alone
STRICT_SHARE = 0.8  # of fleet reduction; in the rest, one customer may make way for another's wait

# The roster, and a first plan that leaves customers out.
SWAP_SHARE = 0.03  # of iterations: drivers seldom gain by swapping, but nothing else can do it
COMPLETION_EFFORT = 3e4  # per customer, for the first stage; each is a half longer than the last
COMPLETION_GROWTH = 1.5
COMPLETION_LIMIT = 5_000_000  # per customer, for another solver whose limit is counted

# Effort. An iteration's own bookkeeping is counted, so that one that gives up early is not free.
ITERATION_OVERHEAD = 30
# A limit in iterations or seconds is turned into effort at the run's pace. To have one from the
# start, the run counts one made-up iteration and some made-up seconds, which it soon outweighs.
GUESSED_ITERATION_EFFORT, GUESSED_SECONDS, GUESSED_EFFORT_PER_SECOND = 1000, 0.005, 1.5e8
