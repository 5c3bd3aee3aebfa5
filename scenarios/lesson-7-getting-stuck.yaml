version: 2
name: "Lesson 7: getting stuck"
view: practice
exercise: {id: lesson-7-getting-stuck, topic: stuck-search}
lesson: >-
  A big battle has too many plans to try them all. So a computer often uses local search:
  start with some plan, make a small change, and keep it if it leaves less threat. Repeat
  until no small change helps.


  Here is a plan at which it has stopped. You will play its part, and see whether it was
  right to stop.
answer: >-
  Local search stops at the first plan that no small change improves, like a walker in fog
  who stops in the first hollow. The deepest valley may lie over a ridge. Better methods
  try longer exchanges, accept a worse plan for a while, or start again elsewhere.
limits: {min_per_target: 0}
blue:
  heading_deg: 0
  speed_mps: 300
  missile_range_km: 60
  radar_range_km: 110
  missiles: 1
  behaviour: straight
  fighters:
  - {id: B1, x_km: -25, y_km: 7, heading_deg: 60}
  - {id: B2, x_km: 2, y_km: 4, heading_deg: 350}
  - {id: B3, x_km: 22, y_km: 7, heading_deg: 40}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 60
  radar_range_km: 110
  missiles: 0
  fighters:
  - {id: R1, x_km: -31, y_km: 46, heading_deg: 195}
  - {id: R2, x_km: 3, y_km: 33, heading_deg: 180}
  - {id: R3, x_km: 21, y_km: 40, heading_deg: 165}
