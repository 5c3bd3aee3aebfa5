version: 1
name: "Hossain: real-coded hybrid"
description: >-
  HRCQEA against the binary QEA, on the functions of Hossain, Hossain and Hashem, their shifted forms
  and two knapsacks of our own, whose profits are negated. The paper makes 50 runs of 2.4 million
  evaluations; by default this study makes 5 of 50,000. Uniform sampling is the control.
instances: [sphere, shifted-sphere, rastrigin, shifted-rastrigin, ackley, shifted-ackley,
            griewank, shifted-griewank, schwefel, knapsack-100, knapsack-250]
allocators: [hrcqea, qea, {name: random, preset: paper, label: random}]
presets: [paper, tuned]
evaluations: 50000
seeds: 5
