# Made by: convrptw tune
# This is trial 54 of 100.
# The winner is better than the starting setting.
# On 112 unseen instances (336 runs): 3.45 times the speed, by effort (95% interval 2.49 to 4.79).
# It missed the reference in 5 runs, and the starting setting in 27.
tenure_inter: 25
tenure_intra: 625
alpha: 44
beta: 15
gamma: 4
delta: 1
