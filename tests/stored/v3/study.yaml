version: 3
name: Stored engagements
generate: {blue: 2, red: 3, formation: escorts, missiles: 2}
policies: [instant]
threat_models: [kong, {name: "threat_model.py:near", label: near}]
allocators: [greedy, {name: ga, label: small GA}]
set: {population: 8}
evaluations: 40
seeds: 2
