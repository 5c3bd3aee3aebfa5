version: 1
name: "Kong 2015: constrained problems"
description: >-
  GA, DCQGA and ADCQGA on the 13 g problems and the five design problems of Kong, Li and Shen (2015).
  The paper makes 50 runs of each; by default this study makes 5, on one budget for all.
instances: [g01, g02, g03, g04, g05, g06, g07, g08, g09, g10, g11, g12, g13,
            spring, welded-beam-1, welded-beam-2, speed-reducer, three-bar-truss]
allocators: [ga, dcqga, adcqga]
presets: [paper, tuned]
evaluations: 60000
seeds: 5
