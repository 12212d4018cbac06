"""Measure what it costs to give each customer the same driver on every day.

Three small instances are solved to optimality, with and without that rule. The script prints the
extra vehicles and the extra travel time that the rule needs.
"""

import convrptw

for name in ("C101", "R101", "RC101"):
    instance = convrptw.generate(name, customers=10)
    consistent = convrptw.solve(instance, solver="exact")
    # Without the rule, any driver may serve a customer on any day.
    baseline = convrptw.solve(instance, solver="exact", consistent=False)
    vehicles = consistent.vehicles - baseline.vehicles
    travel = consistent.travel_time / baseline.travel_time - 1
    print(f"{name}: {vehicles:+} vehicles, {travel:+.1%} travel")
