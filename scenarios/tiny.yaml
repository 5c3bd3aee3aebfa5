version: 1
name: Three missiles, three targets
lesson: >-
  Three missiles and three targets give only 27 plans. That is few enough to follow a search
  by eye, one step at a time.
limits: {min_per_target: 0, max_per_target: 3}
blue:
  heading_deg: 0
  speed_mps: 300
  missile_range_km: 60
  radar_range_km: 110
  missiles: 1
  fighters:
  - {id: B1, x_km: -22, y_km: 0}
  - {id: B2, x_km: 0, y_km: -4}
  - {id: B3, x_km: 22, y_km: 0}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 60
  radar_range_km: 110
  missiles: 0
  fighters:
  - {id: R1, x_km: -26, y_km: 42}
  - {id: R2, x_km: 3, y_km: 38}
  - {id: R3, x_km: 28, y_km: 44, heading_deg: 195}
