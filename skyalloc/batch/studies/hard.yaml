version: 2
name: Allocators on hard matrices, at equal time
description: >-
  Twelve matrices on which local search alone stops short, with half a second for each search. The
  controls are uniform sampling, iterated local search, simulated annealing and the exact solver.
  Iterated local search also runs with ADCQGA's auctions, to show what the method itself adds.
  A time limit makes the results depend on the machine and its load.
matrices:
  - {shooters: 200, targets: 400, missiles: 3, family: wide, count: 4, first_seed: 200}
  - {shooters: 200, targets: 100, family: product, count: 4, first_seed: 200}
  - {shooters: 100, targets: 120, missiles: 3, family: product, count: 4, first_seed: 200}
allocators:
  - adcqga
  - dcqga
  - ga
  - ils
  - {name: ils, label: ils with auctions, set: {auctions: true}}
  - sa
  - random
  - greedy
  - exact
time_limit_s: 0.5
bound_time_limit_s: 5
seeds: 3
