"""Every tuned number of the search that is not one of its parameters, with its reason.

The search repeats *epochs*. Each one reduces the fleet, anneals, and ends with a cool *polish* of
the best plan. It is made of *stages*, which are runs of the kernel for a given effort. Fleet
reduction empties a driver, and the customers who then have none are *absent*, each at a penalty.
Annealing lets routes break rules, at a penalty times each route's *weight*. Both are adjusted after
each *period* of `PENALTY_PERIOD` iterations. A plan is *large* with more than twice `region_size`
customers. Smaller ones are annealed as a population.

Temperatures and absence penalties are multiples of a customer's typical travel over its week.
Lower-case names in backquotes are the solver's parameters. The operators' own files keep two kinds
of number: the effort that they count, and the random noise in their choices.
"""

# Epochs. A population of plans stops improving after an effort of about 80 * customers^3.5 *
# sqrt(visits per customer). That was fitted at 20 and at 100 customers.
EPOCH_EFFORT, EPOCH_EXPONENT = 80, 3.5
SHORTEST_EPOCH = 1e7  # below this effort, setting stages up would take longer than running them
BRIEF_EPOCH = 0.07  # the first epoch's share, so that a run stopped early has a good plan
STAGES = 50  # per epoch, so that the temperature follows the time left, and progress is soon seen
# Stages are longer with many threads, which are slow to set up, but an epoch has at least 20.
FEWEST_STAGES = 20
SHORTEST_STAGE = 1000  # per visit: setting a thread up takes about as long as this effort
POLISH_SHARE = 0.03  # kept for the end, since annealing leaves a plan a few moves above its best
# The polish starts at this multiple of `end_temperature`, and cools by this factor.
POLISH_HEAT, POLISH_COOLING = 4, 15

# Fleet reduction gives up on a fleet size after a wait without progress. The first number times
# `fleet_share` is that wait's share of the epoch. The second number is the last share of the epoch,
# in which each fleet size is tried for only two stages. That share is longer for a large plan,
# whose travel never stops improving.
WAIT = (1.6, 0.2)
LARGE_WAIT = (0.5, 0.6)
# Once only this share of the epoch is left, no smaller fleet is tried at all.
KEPT = 0.2
# A reduction restarts from the first plan after this effort times customers^3, which is a tenth of
# a second at 100 customers. Each restart gets longer by the factor.
ATTEMPT_EFFORT, ATTEMPT_GROWTH = 15.0, 1.1
# On a large plan, all threads copy the leading one after each *lap* of this effort per customer.
# After a much shorter lap, chance would decide which thread leads.
LAP_EFFORT = 3000
# With more absent customers than this, success is rare, so the wait falls with their square.
FEW_ABSENT = 2
USUAL_SIZE = 100  # with more customers, FEW_ABSENT grows with the fourth root of their number
EMPTIED_SHARE = 0.1  # of a large fleet at a time, or setting stages up would take too long
# After each reduction, the plan is annealed for a stage if it has up to this many drivers left. A
# larger fleet is reduced many times, so each of its annealings is shorter in proportion.
SHORTENED_DRIVERS = 3
REDUCTION_TEMPERATURE = 1.2  # warm, as room matters more here than short routes
REDUCTION_RUIN = 0.35  # of `removed`: with no violation allowed, large ruins seldom fit back
ABSENT_SEED_SHARE = 0.5  # iterations aimed at an absent customer; the others make room elsewhere
# Of those 50%, 40 points force the absent customer in, and the other 10 remove strings around it.
FORCED_SHARE = 0.4
# The penalty on violations while a customer is forced in is random. These are its median, and the
# width of the range of its logarithm.
FORCING_PENALTY, FORCING_RANGE = 3.0, 4.0
ABSENCE_PENALTY = 20.0  # far above a usual insertion, so that whoever fits is placed
# An order of typical size adds SCARCITY_PENALTY to its absence penalty, divided by the square of
# the day's unused share of capacity. LEAST_SPARE is added to that share, so that it is never 0.
SCARCITY_PENALTY, LEAST_SPARE = 0.02, 0.005
ABSENCE_GROWTH = 0.25  # per iteration: slow enough for travel to count while a customer is out
# After so many iterations per customer, the grown part of each penalty shrinks by this factor.
ABSENCE_PERIOD, ABSENCE_DECAY = 10, 0.97
PROHIBITIVE_PENALTY = 1e20  # keeps routes feasible, and unlike infinity can be multiplied by 0

# The population. Its *founders* are plans annealed apart, and a *child* is a cross of two members.
# Shares are of its effort unless stated, and heats are factors on `start_temperature`.
LEAST_EPOCH_SHARE = 1 / 12  # with less of a full epoch, one plan annealed longer does better
FOUNDING_SHARE = 0.4  # for all founders, which leaves enough for some forty children
FOUNDER_FLEET_SHARE = 0.5  # of a founder's effort, the most for its own fleet reduction
FOUNDER_FLEETS = 3  # where vehicles are cheap, founders take 0, 1 or 2 more, to compare fleets
CHILD_SHARE, CHILD_HEAT = 0.014, 0.125  # brief and cool, so that a child keeps what it inherited
DONATED_SHARE = 0.5  # the most of the fleet that a child takes from its second parent
ALIKE = 0.9  # of two plans that share more of their legs, only the better stays, for diversity

# Large plans. A few stages first shorten the plan. Then a *relaxed* phase tolerates some infeasible
# routes, and after it the routes' weights grow. If that fails, fleet reduction *repairs* the plan.
# Factors on the two temperatures. The range is narrower, as each customer gets few iterations.
LARGE_HEAT, LARGE_COLD = 0.2, 2.0
LARGE_MOVES = 1.7  # a factor on `string_length` and `tail_share`, to mend the plan's overall shape
SHORTENING_STAGES = 3  # a plan straight from fleet reduction is far too long
SHORTENING_HEAT, SHORTENING_PENALTY = 0.5, 1e6  # cooler and all but strict, to end feasible
RELAXED_SHARE = 0.5  # of the effort; pressing out the violations any faster costs travel
# The share of routes that may be infeasible at first, and the factor on it by the phase's end.
TOLERATED_SHARE, TOLERATED_DECAY = 0.3, 0.3
WEIGHT_GROWTH = 1.12  # per period, for all violators together; from about 1.5 it wrecks the plan
WEIGHT_DECAY = 0.3  # feasible routes lose this share of that growth, or the plan would freeze
# The least penalty once weights adapt, since a rule that was never broken has one near 0 by then,
# and the highest weight.
LEAST_WEIGHTED, HIGHEST_WEIGHT = 3.0, 1e6
FAILED_STAGES = 4  # in a row without a feasible plan, after which weights only add travel
# A repair's factor on the absence penalties, and its growth per stage. Haste would undo the
# annealing.
FIRST_URGENCY, URGENCY_GROWTH = 0.05, 1.15
REPAIR_GROWTH = 0.04  # of the absence penalties' usual growth, for the same reason
KEPT_FROM_REPAIR = 0.12  # of the effort, to anneal the best plan instead if the repair fails
# With more absent customers than this, a repair's stages are shorter in proportion, so that its
# urgency, which grows with each stage, rises sooner.
REPAIRED_SLOWLY = 5

# Annealing. A change is kept if it costs less than a random *threshold*. A route that was only
# reordered is kept or undone on its own. A *day rebuild* ruins and recreates a single route.
DAY_TEMPERATURE = 0.3  # one route's cost varies less than a week's, so it is judged cooler
REORDER_TEMPERATURE = DAY_TEMPERATURE / 2  # and cooler still if several are judged in one iteration
CUTOFF = 2  # give up at this multiple of the threshold, as some routes may yet be undone alone
VIOLATOR_SHARE = 0.4  # iterations aimed at an infeasible route, which a random seed seldom hits

# Penalties for lateness and overload, per unit of travel.
FIRST_PENALTY, LOWEST_PENALTY = 30.0, 1e-3  # nearly strict at first; never too low to rise again
PENALTY_PERIOD = 100  # iterations between adjustments: enough to measure the feasible share
# After each period, a penalty is multiplied by the first number to the power of `valid_share` less
# the share of the period in which its rule was kept. The second number is the highest penalty.
# Large swings help a small plan, but would wreck a large one in its relaxed phase.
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
# A ruin removes 1 + int(random * n) strings, each from another driver. This is the lowest n, so
# that even of the smallest ruins a third reach a second driver.
FEWEST_STRINGS_DRAWN = 1.5
DAY_STRINGS = 2  # the most in a day rebuild: two let visits trade places along the route
RANDOM_ORDER_SHARE = 0.35  # reinsertions in random order, for variety; the others are sorted

# The arrival spread.
REVERSAL_SHARE = 0.1  # of iterations; they are cheap, and most fail at once
WHOLE_ROUTE_SHARE, ALL_DAYS_SHARE = 0.5, 0.5  # reversals of a whole route, and those on all days
# The most that an insertion pays per unit of time outside its *band*, the starts that would suit
# the customer's other visits. It is low, because a band is only an estimate.
HIGHEST_GUIDE = 3.0
TOGETHER_SHARE = 0.5  # ruins after which no route is undone alone
# The share of fleet reduction's iterations in which no insertion may add excess spread. In the
# rest, a later insertion may mend what an earlier one has added.
STRICT_SHARE = 0.8

# The roster, and a first plan that leaves customers out.
SWAP_SHARE = 0.03  # of iterations: drivers seldom gain by swapping, but nothing else can do it
COMPLETION_EFFORT = 3e4  # per customer, for the first try at placing those left out
COMPLETION_GROWTH = 1.5  # each further try is longer by this factor
# The effort per customer for completing the first plan of another solver, if that solver's limit is
# in iterations or effort.
COMPLETION_LIMIT = 5_000_000

# Effort. An iteration's own bookkeeping is counted, so that one that gives up early is not free.
ITERATION_OVERHEAD = 30
# A limit in iterations or seconds is turned into effort at the run's pace. To have one from the
# start, the run counts one made-up iteration and some made-up seconds, which it soon outweighs.
GUESSED_ITERATION_EFFORT, GUESSED_SECONDS, GUESSED_EFFORT_PER_SECOND = 1000, 0.005, 1.5e8
