version: 1
name: What does the method add without local search?
instances: [paper-5v16]
allocators:
  - adcqga
  - random
  - {name: my_allocator.py:HILL_CLIMB, label: hill climb}
set: {polish: false}
evaluations: 5000
seeds: 10
