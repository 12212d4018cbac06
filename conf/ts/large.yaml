# This setting is tuned for 50 customers and more. It gives about two thirds of the effort to the
# ejection pool, which saves drivers.

# paper.yaml explains the keys. The values are a trial of the study below, in Bash's syntax, whose
# `ts.*` values are its starting setting. The study's own test was unclear, and its score rewards
# early plans more than final ones. So its best trials were compared in longer runs, on ten
# instances of 100 customers in draw 203 with an effort of 10^9. This one, the third best in
# training, had the fewest vehicles and then the least travel.
#
#   convrptw tune tune/space=all tune.score=area tune.trials=25 tune.time_limit=null \
#     solver.effort=150_000_000 reference.time_limit=0 'tune.train.customers=[50,100]' \
#     'tune.train.instances=[C104,R102,R105,R107,R110,R203,R207,RC102,RC107,RC202]' \
#     'tune.test.instances=[C109,R103,R106,R109,R111,R204,R211,RC103,RC106,RC205]' \
#     'tune.train.draws=[102]' 'tune.test.draws=[202]' 'tune.test.seeds=[201]' \
#     ts.{alpha,beta,delta}=never ts.gamma=2 ts.tenure_inter=79 ts.most_ejected=all \
#     ts.{pull_customers,lend_vehicle}=false ts.pool_share=0.67 tune.space.gamma.high=50 \
#     tune.space.{intra_relocate,two_opt,or_opt,tenure_intra,reintensify}=null \
#     tune.space.{tabu_intensification,best_of_three,touched_routes_only}=null \
#     tune.space.{adopt_routes,restart_twi,tabu_if_either}=null

tenure_inter: 27
alpha: 4
beta: never
gamma: 15
delta: 4
vehicle_must_pay: false
repairs: 35
most_ejected: 8
pool_share: 0.68
