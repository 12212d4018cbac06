defaults: [ts, _self_]
tenure_inter: {low: 1, high: 100, log: true}
tenure_intra: {low: 5, high: 2000, log: true}
