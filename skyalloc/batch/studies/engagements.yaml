version: 1
name: Does a better plan win more fights?
description: The optimum, ADCQGA and the greedy rule over whole engagements, on the same luck.
kind: engagement
instances: [paper-5v16, mutual-exchange, too-few-missiles]
allocators: [exact, adcqga, greedy]
seeds: 20
