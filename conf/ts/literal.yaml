# This setting does what the paper says. Where the paper is silent, it adds no more than a search
# needs.

# paper.yaml explains the keys.

reintensify: false
tabu_intensification: false
best_of_three: false
touched_routes_only: false
vehicle_must_pay: false
repairs: all
forgetful_list: false
adopt_routes: false
restart_twi: false
most_ejected: all
pull_customers: false
lend_vehicle: false
