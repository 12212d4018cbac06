# The paper's setting. TWI counts iterations since the best plan last improved.
tenure_inter: 25   # how long a move between drivers stays tabu
tenure_intra: 625  # how long a move within a route stays tabu
alpha: 2           # TWI that activates exchange
beta: 2            # TWI that activates 2-exchange
gamma: 250         # TWI that triggers the ejection chain
delta: 5           # TWI that activates refactibilization
