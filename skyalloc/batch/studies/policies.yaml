version: 2
name: Does the policy or the allocator decide a fight?
description: >-
  Planning for the instant against planning for the whole engagement, each with ADCQGA and with the greedy
  rule, on the same luck. Four fighters with three missiles each meet ten, some or all of them armed.
generate:
  - {blue: 4, red: 10, missiles: 3, formation: escorts, count: 2}
  - {blue: 4, red: 10, missiles: 3, formation: mixed, count: 2}
  - {blue: 4, red: 10, missiles: 3, formation: ambush, count: 2}
  - {blue: 4, red: 10, missiles: 3, formation: waves, count: 2}
policies: [instant, lookahead]
allocators: [adcqga, greedy]
seeds: 20
