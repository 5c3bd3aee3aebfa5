version: 1
name: Stored
duration_s: 12
zones:
- {name: Keep out, points_km: [[30, 10], [40, 10], [35, 20]]}
blue:
  {heading_deg: 0, speed_mps: 350, missile_range_km: 70, radar_range_km: 120, missiles: 2, missile_speed_mps: 4000,
   fighters: [{id: B1, x_km: -5, y_km: 0}, {id: Bé2, x_km: 5, y_km: 0, waypoints_km: [[10, 20]]}]}
red:
  {heading_deg: 180, speed_mps: 300, missile_range_km: 47, radar_range_km: 80, missiles: 0,
   fighters: [{id: R1, x_km: -10, y_km: 30}, {id: R2, x_km: 0, y_km: 35, missiles: 1}, {id: R3, x_km: 12, y_km: 32}]}
