version: 2
name: Other libraries' methods beside Kong's
description: >-
  Kong's three methods, pymoo's GA, PSO and DE, and three of D-Wave's local samplers on the QUBO, against the
  proven optimum. Under "paper" each runs bare, and under "tuned" it has our repair and polish. Uniform sampling
  is the control for both. None starts from the greedy plan, since the samplers cannot. The samplers make ten
  reads and the others 2,000 evaluations, so the work is not equal: see the seconds.
  It needs pymoo, dimod and dwave-samplers.
instances: [paper-5v16]
generate:
  - {blue: 6, red: 18, formation: line}
  - {blue: 6, red: 18, formation: pincer}
  - {blue: 6, red: 18, formation: scattered}
allocators:
  - adcqga
  - dcqga
  - ga
  - {name: "pymoo.algorithms.soo.nonconvex.ga:GA", label: pymoo GA}
  - {name: "pymoo.algorithms.soo.nonconvex.pso:PSO", label: pymoo PSO}
  - {name: "pymoo.algorithms.soo.nonconvex.de:DE", label: pymoo DE}
  - {name: "dwave.samplers:SimulatedAnnealingSampler", label: QUBO annealing}
  - {name: "dwave.samplers:TabuSampler", label: QUBO tabu}
  - {name: "dwave.samplers:PathIntegralAnnealingSampler", label: QUBO path integral}
  - random
presets: [paper, tuned]
set: {greedy_start: false}
evaluations: 2000
seeds: 3
