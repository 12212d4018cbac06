# These keys belong to `instance=solomon`, the default. It takes the first customers of a Solomon or
# Gehring-Homberger instance and draws the days on which they order, as the paper does.

_target_: convrptw.formats.generator.generate
# The benchmark instance to start from: one of Solomon's 56 (`C101` to `RC208`), or one of Gehring
# and Homberger's 60 with 200 customers (`C1_2_1` to `RC2_2_10`). A sweep also takes the name of a
# set of instances, such as `R1`.
name: R101
# How many customers to take, from the top of the file.
customers: 10
# The number of days to plan.
days: 5
# The chance that a customer orders on a given day. Every customer orders at least once.
probability: 0.7
# The seed of the instance's random draws. The solver has a separate seed, the top-level `seed`.
seed: 0
# The capacity of a vehicle. With `null`, it is half the file's capacity for up to 10 customers and
# the file's own for more, as in the paper.
capacity: null
# How a distance becomes a travel time: `nearest` rounds it to a whole number, `dimacs` cuts it to
# one decimal, and `none` leaves it as it is.
rounding: nearest
# A factor on the file's service times; `null` leaves them as they are. If they grow, the depot
# closes later by the growth of one visit, so that every customer can still be served.
service_factor: null

# The remaining keys add the optional rules of the wider model. Each adds a suffix to the instance's
# name, and none changes the days that are drawn.

# With `earliest` or `null`, drivers leave and serve as early as they can. With `flexible`, the plan
# chooses departures and waits.
schedule: null
# The longest shift, from leaving the depot to being back. `null` sets no limit.
max_duration: null
# The most by which a customer's start of service may differ between days. 0 demands the same time
# on every day, and `null` sets no limit.
max_arrival_spread: null
# Closes each customer's window this much earlier, though never before it opens, to keep a reserve
# for delays. `null` keeps no reserve.
safety_margin: null
# The most different drivers that a customer may see. `null` means one, and `inf` any number.
max_drivers_per_customer: null
# The size of a roster of named drivers; `null` leaves the fleet unlimited. The first driver has the
# instance's capacity and hours, and each other has 75%, 100% or 125% of that capacity. Of those
# others, about a quarter miss the first quarter of the day, a quarter miss its last quarter, and a
# quarter have a day off.
drivers: null
# The chance, from 0 to 1, that only certain drivers may serve a customer; it needs `drivers`. Such
# a customer admits its driver in a greedy plan, either alone or with about half of the others.
# `null` restricts nobody.
restricted_share: null
# The number of kinds of load; `null` means one. Each further kind has the same capacity, and a
# customer orders 0.5 to 1.5 times its demand of it.
load_kinds: null
# The chance, from 0 to 1, that an order becomes a visit without load. `null` means 0.
call_share: null
# The most by which a customer's window moves on each day, as a whole number; `null` moves none. One
# time that can be served stays inside the window on all days, so a window moves by about half its
# width at most.
window_shift: null
# The chance, from 0 to 1, that the plan may move all of a customer's visits by one to six days;
# `null` means 0. Visits past the last day come round to the first, so a customer who orders every
# day gains no choice. Only `solver=lns` and `solver=milp` can choose days.
pattern_share: null
