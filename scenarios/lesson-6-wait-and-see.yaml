version: 1
name: "Lesson 6: wait and see"
lesson: >-
  Eight missiles, four targets, so the plan puts two on each. Blue's firing rule here
  is 'wait': it holds the second missile until it has seen the first one's result.

  What would change with 'firing_rule: all'?

  Answer: Over many seeds, waiting spends fewer missiles and destroys at least as many
  targets, because no missile flies at a target that is already doomed. The price is time:
  red gets closer.
blue:
  heading_deg: 0
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 4
  firing_rule: wait
  fighters:
  - {id: B1, x_km: -12, y_km: 0}
  - {id: B2, x_km: 12, y_km: 0}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 0
  fighters:
  - {id: R1, x_km: -24, y_km: 44}
  - {id: R2, x_km: -8, y_km: 48}
  - {id: R3, x_km: 8, y_km: 48}
  - {id: R4, x_km: 24, y_km: 44}
