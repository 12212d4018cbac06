"""Instances, plans, the feasibility check and KPIs, in NumPy alone."""
