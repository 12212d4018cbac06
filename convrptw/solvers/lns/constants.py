"""Every tuned number of the search that is not one of its parameters, with its reason.

docs/concepts/lns.md explains the steps that they belong to. Temperatures and absence penalties are
multiples of a customer's typical travel over its week. Lower-case names in backquotes are the
solver's parameters. Where a choice has no favourite, the code tosses a coin or takes a half.
"""

# Epochs, each of which goes through all the steps. A population stops improving after an effort of
# about 80 * customers^3.5 * sqrt(visits per customer), as fitted at 20 and at 100 customers.
SETTLING_EFFORT = 80
SETTLING_EXPONENT = 3.5
SHORTEST_EPOCH = 1e7  # below this effort, setting stages up would take longer than running them
BRIEF_EPOCH = 0.07  # the first epoch's share of the limit, so that a good plan is in hand early
STAGES = 50  # per epoch, so that the temperature can follow the time that is left
SHORTEST_STAGE = 1000  # per visit: setting a thread up takes about as long as this effort

# Attempts to save a driver. Each is followed by a short annealing, and the next starts from there.
ATTEMPT_EFFORT = 1.2e5  # per customer, at first: a tenth of a second at 100 customers
ANNEALING_PER_ATTEMPT = 0.2  # of the attempt's effort: enough to rearrange and shorten the routes
# With more absent customers than this times the root of all customers, success is rare, so the
# search gives up sooner in proportion. That is one of 100, or three of 1,000.
FEW_ABSENT = 0.1

# An iteration of fleet reduction. Customers without a driver are *absent*, each at a penalty.
REDUCTION_TEMPERATURE = 1.2  # warm, as room matters more here than short routes
REDUCTION_RUIN = 0.35  # of `removed`: with no violation allowed, large ruins seldom fit back
FORCED_SHARE = 0.3  # iterations that force an absent customer in; the others make room anywhere
FORCING_PENALTY = 10.0  # on violations, so that the forced customer goes where it nearly fits
ABSENCE_PENALTY = 10.0  # above a usual insertion, so that whoever fits is placed
ABSENCE_GROWTH = 1.0  # per iteration, shared by all the absent: more would wreck the routes
ABSENCE_MEMORY = 200  # iterations per customer in which that growth fades, so travel still counts
# Where capacity is scarce, large orders must go in first. A typical order adds the first number to
# its penalty, divided by the square of the day's unused share of capacity. The second number is
# added to that share, so that it is never 0.
SCARCITY_PENALTY = 0.02
LEAST_SPARE = 0.005

# The repair of an annealed plan that its weights cannot make feasible. It is fleet reduction, with
# the absence penalties at first multiplied by this. Haste would undo the annealing.
FIRST_URGENCY = 0.15
REPAIR_SHARE = 0.85  # of the epoch's remaining effort, over which that factor rises to 1

# The population. Its *founders* are plans annealed apart, and a *child* is a cross of two members.
LEAST_FOR_POPULATION = 1 / 12  # with less of the settling effort, one plan does better
FOUNDING_SHARE = 0.4  # of the population's effort, which leaves enough for some forty children
FOUNDER_FLEETS = 3  # where vehicles are cheap, founders take 0, 1 or 2 more, to compare fleets
CHILD_SHARE = 0.014  # of that effort for each child: brief, so that it keeps what it inherited
CHILD_HEAT = 0.15  # of `start_temperature`, for the same reason
ALIKE = 0.9  # of two plans that share more of their legs, only the better stays, for diversity

# Annealing. A route that breaks a rule pays by a weight of its own. At a weight of 1, lateness and
# overload cost about the travel that they can save.
LOWEST_WEIGHT = 2.0  # where a relaxed annealing starts; any lower, and routes ignore the rules
STRICT_WEIGHT = 1000.0  # keeps a feasible plan close to feasible, even at a very tight fleet
WEIGHT_RATE = 2.5  # how fast a route's weight adapts; haste shifts violations about and adds travel
# Among hundreds of routes, that is too slow to keep to the wanted number of violators. So all
# weights also move together. Over a whole annealing, their logarithm can rise by the first number
# for each route. With few violators that slows down, or they would freeze all other routes.
COMMON_RATE = 0.4
FEW_VIOLATORS = 10
RELAXED_SHARE = 0.7  # of the routes may break a rule at first, so that full routes can change
RELAXED_PART = 0.7  # of the annealing, over which that share falls; the rest is for feasible plans
PERIOD = 50  # iterations at one place, whose travel times then stay in the processor's cache
VIOLATOR_SHARE = 0.5  # periods aimed at a route that breaks a rule, which chance would seldom hit
ROUTE_HEAT = 0.3  # one route's cost varies less than a week's, so it is judged this much cooler

# Ruin and recreate.
# `removed` and `string_length` suit a driver with so many customers, and follow the root of that
# number. With fewer than twice as many, a relaxed annealing starts cooler in proportion. Long
# routes must melt to change their shape, but short ones would only lose it.
USUAL_CUSTOMERS = 20
NEIGHBOURS = 50  # listed for each customer: enough to reach several other drivers
WINDOW_WEIGHT = 0.25  # of the wait or lateness that two visits force: such a pair is not near
SPLIT_SHARE = 0.35  # strings that spare their middle, so that visits far apart move together
FEWEST_STRINGS_DRAWN = 1.5  # so that even of the smallest ruins, a third reach a second driver

# The wider model.
SWAP_SHARE = 0.03  # of iterations: drivers seldom gain by swapping, but nothing else can do it
REVERSAL_SHARE = 0.15  # of iterations under a spread limit; they are cheap, and most fail at once
# The most that an insertion pays per unit of time outside its *band*, the starts that would suit
# the customer's other visits. It is low, because a band is only an estimate.
HIGHEST_GUIDE = 3.0
# The share of fleet reduction's iterations in which no insertion may add excess spread. In the
# rest, a later insertion may mend what an earlier one has added.
STRICT_SHARE = 0.8
