"""This part tunes a solver's parameters with Optuna, and tests the winner on unseen instances.

`tuner.py` has the outline. All modules use these terms:

- A *setting* gives values to some of the solver's parameters. The others keep their values in the
  *starting setting*, which is the solver's config. The *space* is the settings that may be tried.
- A *case* is one instance with one seed. There are *training cases* and unseen *test cases*.
- A *run* is one setting on one case. Its *loss* measures it against the case's *reference*, which
  is the proven optimum or another good plan.
- A *trial* runs one setting on the training cases, and its *score* sums up their losses. Lower is
  better, and the *winner* is the trial with the lowest score.
- A *study* is all the trials for one solver, space, scoring and training set. It is stored, and any
  number of commands can work on it, in turn or at once.
"""
