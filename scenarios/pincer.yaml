version: 1
name: Pincer
lesson: >-
  Red splits round a keep-out zone and closes from both flanks. Blue cannot face both
  groups at once, so the angle factor decides who takes which.
duration_s: 400
arena_km: [[-110, -60], [110, -60], [110, 115], [-110, 115]]
zones:
- {name: Keep out, points_km: [[-24, 46], [24, 46], [30, 70], [0, 88], [-30, 70]]}
blue:
  heading_deg: 0
  speed_mps: 350
  missile_range_km: 70
  radar_range_km: 120
  missiles: 3
  missile_speed_mps: 1600
  fighters:
  - {id: B1, x_km: -18, y_km: -4}
  - {id: B2, x_km: -6, y_km: 2}
  - {id: B3, x_km: 6, y_km: 2}
  - {id: B4, x_km: 18, y_km: -4}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 47
  radar_range_km: 80
  missiles: 1
  allocator: greedy
  fighters:
  - {id: R1, x_km: -48, y_km: 72, heading_deg: 205, waypoints_km: [[-60, 50]]}
  - {id: R2, x_km: -56, y_km: 80, heading_deg: 205, waypoints_km: [[-68, 54]]}
  - {id: R3, x_km: -40, y_km: 84, heading_deg: 205, waypoints_km: [[-54, 60]]}
  - {id: R4, x_km: -62, y_km: 92, heading_deg: 205, waypoints_km: [[-74, 64]]}
  - {id: R5, x_km: 48, y_km: 72, heading_deg: 155, waypoints_km: [[60, 50]]}
  - {id: R6, x_km: 56, y_km: 80, heading_deg: 155, waypoints_km: [[68, 54]]}
  - {id: R7, x_km: 40, y_km: 84, heading_deg: 155, waypoints_km: [[54, 60]]}
  - {id: R8, x_km: 62, y_km: 92, heading_deg: 155, waypoints_km: [[74, 64]]}
