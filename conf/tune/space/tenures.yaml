# `tune/space=tenures` adds the two tabu tenures to the space `ts`.

defaults: [ts, _self_]
# The values to try for the tenure of moves between drivers.
tenure_inter: {low: 1, high: 100, log: true}
# The values to try for the tenure of moves within a route.
tenure_intra: {low: 5, high: 2000, log: true}
