version: 1
name: "Shang 2013: moving fronts"
description: >-
  QICCA, from Shang, Jiao, Ren, Li and Wang (2013), as printed and as tuned. Each run follows one of the
  FDA problems through ten moments, with a tenth of the budget for each.
instances: [fda1, fda2, fda3, fda4, fda5]
allocators: [qicca]
presets: [paper, tuned]
evaluations: 50000
seeds: 5
