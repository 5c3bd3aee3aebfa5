version: 4
name: Stored claim
claim:
  text: The GA beats the greedy plan.
  order: [small GA, greedy]
  preset: search
generate: {blue: 2, red: 3, formation: escorts, missiles: 2}
policies: [instant]
allocators: [greedy, {name: ga, label: small GA}]
presets: [search]
set: {population: 8}
evaluations: 40
seeds: 2
