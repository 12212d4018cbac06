removed: {low: 4, high: 25}
day_share: {low: 0.0, high: 0.6}
tail_share: {low: 0.0, high: 0.4}
valid_share: {low: 0.1, high: 0.9}
start_temperature: {low: 2.0, high: 50.0, log: true}
population: {low: 1, high: 16}
