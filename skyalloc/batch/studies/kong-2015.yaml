version: 4
name: "Kong 2015: 5 against 16"
description: >-
  The allocation experiment of Kong, Li and Shen (2015): GA, DCQGA and ADCQGA, 50 runs of 200 generations, as
  printed and as tuned. The searches alone differ widely in population, so each gets the generations that
  come to about 2,000 evaluations.
  Uniform sampling is the control. The paper compares the best of its 50 runs. The fighters' positions are ours,
  so its objective values cannot be compared with the ones here.
claim:
  text: Kong, Li and Shen report that ADCQGA finds a better plan than DCQGA, and DCQGA a better one than the GA.
  order: [adcqga, dcqga, ga]
  preset: paper
instances: [paper-5v16]
allocators:
  - ga
  - dcqga
  - adcqga
  - random
  - {name: ga, preset: search, label: ga (search), set: {generations: 250}}
  - {name: dcqga, preset: search, label: dcqga (search), set: {generations: 950}}
  - {name: adcqga, preset: search, label: adcqga (search), set: {generations: 128}}
  - {name: random, preset: search, label: random (search), set: {generations: 33}}
presets: [paper, tuned]
set: {generations: 200}
seeds: 50
