version: 3
name: Stored
lesson: Which missiles should wait
answer: The second of each fighter.
view: practice
stages: 2
test_mode: true
exercise: {id: 3f9a1c07d2b4e865, topic: wait-and-see, student: Zoë}
blue:
  heading_deg: 0
  speed_mps: 350
  missile_range_km: 70
  radar_range_km: 120
  missiles: 2
  policy: lookahead
  preset: search
  fighters:
  - {id: B1, x_km: -5, y_km: 0}
  - {id: Bé2, x_km: 5, y_km: 0}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 47
  radar_range_km: 80
  missiles: 0
  fighters:
  - {id: R1, x_km: -10, y_km: 30}
  - {id: R2, x_km: 12, y_km: 32}
