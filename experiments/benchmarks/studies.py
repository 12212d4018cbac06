def x(b):
    """x"""


paper_study = cost_study = steadiness = resilience_study = study_tables = x
