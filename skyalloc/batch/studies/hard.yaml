version: 2
name: Allocators on hard matrices, at equal time
description: >-
  Twelve matrices on which local search alone stops short, with half a second for each search. All but
  greedy have the same additions, so two controls show what a method adds: uniform sampling, and
  iterated local search. A time limit makes the results depend on the machine and its load.
matrices:
  - {shooters: 200, targets: 400, missiles: 3, family: wide, count: 4, first_seed: 200}
  - {shooters: 200, targets: 100, family: product, count: 4, first_seed: 200}
  - {shooters: 100, targets: 120, missiles: 3, family: product, count: 4, first_seed: 200}
allocators: [adcqga, dcqga, ga, ils, random, greedy]
time_limit_s: 0.5
bound_time_limit_s: 5
seeds: 3
