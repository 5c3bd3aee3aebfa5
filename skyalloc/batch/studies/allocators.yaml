version: 1
name: Allocators on generated line-ups
description: >-
  The main allocators on nine generated scenarios, at one budget. Uniform sampling has the same repair
  and polish as the others, so it shows what each method adds to them.
generate:
  - {blue: 10, red: 32, formation: line, count: 3}
  - {blue: 10, red: 32, formation: pincer, count: 3}
  - {blue: 10, red: 32, formation: scattered, count: 3}
allocators: [adcqga, dcqga, ga, random, greedy]
seeds: 10
