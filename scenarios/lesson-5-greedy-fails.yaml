version: 2
name: "Lesson 5: greedy fails"
view: practice
exercise: {id: lesson-5-greedy-fails, topic: greedy-fails}
lesson: >-
  Two missiles, two targets. The greedy allocator takes the best single shot first: B1 at R1.
  That leaves R2 to B2, which points well to one side of it.

  Can you do better?
answer: >-
  Swap them. B2 is almost as good as B1 against R1, and only B1 has a fair chance
  against R2. The swap leaves less than half the threat. The best shot is not always part
  of the best plan.
blue:
  heading_deg: 0
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 1
  behaviour: straight
  allocator: greedy
  fighters:
  - {id: B1, x_km: 0, y_km: 0}
  - {id: B2, x_km: 24, y_km: 18, heading_deg: 296}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 0
  fighters:
  - {id: R1, x_km: -3, y_km: 38, heading_deg: 170}
  - {id: R2, x_km: 12, y_km: 46, heading_deg: 190}
