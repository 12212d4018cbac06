# What the gap is measured against: the values given here, else the proven optimum, else the best
# plan of the same problem in the library of references, of the LNS, or among the tracked runs.
objective: null    # give this alone, or the next two
vehicles: null
travel_time: null

stop: false        # stop on reaching the reference, as in the paper
time_limit: 20     # seconds for a proof of the optimum, outside the run's timing; 0: attempt none
lns_effort: null   # without a proof, the LNS first finds a reference with this effort, such as 1e8
