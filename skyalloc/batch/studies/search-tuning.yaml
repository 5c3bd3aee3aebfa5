version: 3
name: Tuning the preset search
description: >-
  For 'skyalloc tune', which trains on the first half of each family. The allocators start from the
  settings of 'tuned' without polish, so the result does not depend on what 'search' holds.
generate:
  - {blue: 5, red: 16, formation: line, count: 4, first_seed: 1000}
  - {blue: 5, red: 16, formation: scattered, count: 2, first_seed: 1000}
  - {blue: 8, red: 20, formation: wedge, count: 2, first_seed: 1000}
  - {blue: 10, red: 32, formation: line, count: 4, first_seed: 1000}
  - {blue: 10, red: 32, formation: pincer, count: 4, first_seed: 1000}
matrices:
  - {shooters: 20, targets: 20, family: uniform, count: 2, first_seed: 1000}
  - {shooters: 40, targets: 20, family: uniform, count: 2, first_seed: 1000}
  - {shooters: 10, targets: 20, missiles: 3, family: wide, count: 2, first_seed: 1000}
  - {shooters: 30, targets: 60, family: wide, count: 2, first_seed: 1000}
allocators: [adcqga, dcqga, ga, ils, random]
presets: tuned
set: {polish: false}
evaluations: 1000
seeds: 5
