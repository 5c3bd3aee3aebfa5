version: 1
name: "Fatemeh 2018: shuffled complexes"
description: >-
  SP-QPSO against the two methods it joins, on the constrained problems of Fatemeh, Loo, Kanagaraj and
  Ponnambalam (2018). The paper makes 25 runs of each; by default this study makes 5. Uniform sampling
  is the control.
instances: [g03, g04, g05, g06, g08, g09, g11, g13, g15, g24]
allocators: [sp-qpso, qpso, sp-uci, {name: random, preset: paper, label: random}]
presets: [paper, tuned]
evaluations: 10000
seeds: 5
