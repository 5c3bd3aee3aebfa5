version: 1
name: Stored engagements
kind: engagement
generate: {blue: 2, red: 3, formation: pincer, missiles: 2}
allocators: [greedy, {name: ga, label: small GA}]
set: {population: 8}
evaluations: 40
seeds: 2
