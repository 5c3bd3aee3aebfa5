version: 1
name: "Kong 2015: 5 against 16"
description: >-
  The allocation experiment of Kong, Li and Shen (2015): GA, DCQGA and ADCQGA, 50 runs of 200
  generations, as printed and as tuned. The fighters' positions are ours, so the paper's objective values
  cannot be compared with the ones here.
instances: [paper-5v16]
allocators: [ga, dcqga, adcqga]
presets: [paper, tuned]
set: {generations: 200}
seeds: 50
