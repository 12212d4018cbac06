"""What the readers and writers of plans share, whatever the format of the file.

A reader returns a `PlanFile` (`plan_file.py`), after `staffing.py` has matched its drivers with the
instance's roster. `made_for.py` records the rules that a plan was made under.
"""
