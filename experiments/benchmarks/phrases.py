"""Links and explanations that several sections of the result pages share.

A reader may arrive at any section by a link, so each explains its own terms.
"""

from experiments.instances import UNSEEN_DRAW

DOCS = "../../docs"  # from experiments/results/
GUIDE = f"{DOCS}/how-to/benchmarks.md"
FINDINGS = f"{DOCS}/concepts/findings.md"
GLOSSARY = f"{DOCS}/concepts/glossary.md"
KPIS = f"{DOCS}/concepts/kpis.md"

LNS = f"the [large neighbourhood search]({DOCS}/concepts/lns.md) (`lns`)"
TABU = f"the [tabu search]({DOCS}/concepts/tabu-search.md) (`ts`)"
EXACT = f"the [exact solver]({DOCS}/concepts/exact-solvers.md) (`exact`)"
MILP = f"the [MILP]({DOCS}/concepts/exact-solvers.md) (`milp`)"
PAPER = "Bianchi and Lespay (2025)"

EFFORT = (
    f"[Effort]({GLOSSARY}#effort) is a count of the search's work that, unlike seconds, is the "
    "same on every machine."
)
UNSEEN = (
    f"The random orders are those of [draw]({GLOSSARY}#draw) {UNSEEN_DRAW}, which played no part "
    "in choosing any default or setting."
)
BOTH_MODELS = (
    "In the ConVRPTW each customer keeps one driver, and in the VRPTW any driver may serve any "
    "order."
)
THOUSAND_CUSTOMERS = (
    "Gehring and Homberger's instances with 1,000 customers, with random orders over five days"
)
SMALL_SETS = (
    "A set such as `n10` holds Solomon's 56 instances, cut to that number of customers and given "
    "random orders over five days. The set `edge` holds small, awkward cases, such as asymmetric "
    "travel times or a day without orders."
)
