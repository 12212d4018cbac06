# A parameter has `low` and `high`, and perhaps `log`; or it has `choices`.
alpha: {low: 1, high: 200, log: true}
beta: {low: 1, high: 200, log: true}
gamma: {low: 2, high: 1000, log: true}
delta: {low: 1, high: 200, log: true}
