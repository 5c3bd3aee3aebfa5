version: 2
name: Stored engagements
generate: {blue: 2, red: 3, formation: escorts, missiles: 2}
policies: [instant, lookahead]
allocators: [greedy, {name: ga, label: small GA}]
set: {population: 8}
evaluations: 40
memory_limit_mb: 2000
seeds: 2
