version: 1
name: "Zhang 2014: four chains"
description: >-
  FCQIEA against the three-chain, double-chain and binary forms, on the functions of Zhang et al.
  (2014). The encoding favours the centre of the box, where the plain functions have their optima, so
  shifted functions stand beside them. Uniform sampling is the control.
instances: [goldstein-price, shubert, shifted-shubert, ackley, shifted-ackley, rastrigin, shifted-rastrigin]
allocators: [fcqiea, tcqiea, dcqga, qea, {name: random, preset: paper, label: random}]
presets: [paper, tuned]
evaluations: 30000
seeds: 10
