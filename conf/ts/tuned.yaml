# Made by: convrptw tune, which searched the four thresholds on Solomon's instances with 20
# customers. This setting reaches the optimum sooner than the paper's at that size.

# paper.yaml explains the keys, and experiments/results/tabu.md measures the setting. Its study
# could not choose `never`, so today's `convrptw tune` ends with another setting.

tenure_inter: 25
tenure_intra: 625
alpha: 44
beta: 15
gamma: 4
delta: 1
