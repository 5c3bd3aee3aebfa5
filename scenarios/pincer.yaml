version: 1
name: Pincer
lesson: >-
  Red flies down both flanks through its waypoints, then turns in. Blue cannot face both
  groups at once, so the angle factor decides who takes which.
duration_s: 400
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
  - {id: R1, x_km: -78, y_km: 34, waypoints_km: [[-80, 18]]}
  - {id: R2, x_km: -88, y_km: 44, waypoints_km: [[-88, 24]]}
  - {id: R3, x_km: -76, y_km: 54, waypoints_km: [[-82, 32]]}
  - {id: R4, x_km: -90, y_km: 62, waypoints_km: [[-92, 40]]}
  - {id: R5, x_km: 78, y_km: 34, waypoints_km: [[80, 18]]}
  - {id: R6, x_km: 88, y_km: 44, waypoints_km: [[88, 24]]}
  - {id: R7, x_km: 76, y_km: 54, waypoints_km: [[82, 32]]}
  - {id: R8, x_km: 90, y_km: 62, waypoints_km: [[92, 40]]}
