version: 2
name: "Lesson 6: wait and see"
view: practice
exercise: {id: lesson-6-wait-and-see, topic: wait-and-see}
lesson: >-
  Eight missiles, four targets. Nobody moves, and there is time for two salvos. Your plan
  is the first. Whatever you keep back is fired in the second, at the targets that are seen
  to survive.

  There are two missiles for each target. Should they all go now?
answer: >-
  No. Fire one at each target and keep four back. A missile that waits is never
  wasted on a target that is already down, and the few survivors can then get two more
  each. That leaves under a third of the threat. The price is time, which a side under
  fire may not have.
stages: 2
duration_s: 100
blue:
  heading_deg: 0
  speed_mps: 0
  missile_range_km: 60
  radar_range_km: 100
  missiles: 4
  launch_interval_s: 0
  behaviour: straight
  fighters:
  - {id: B1, x_km: -12, y_km: 0}
  - {id: B2, x_km: 12, y_km: 0}
red:
  heading_deg: 180
  speed_mps: 0
  missile_range_km: 60
  radar_range_km: 100
  missiles: 0
  fighters:
  - {id: R1, x_km: -24, y_km: 44}
  - {id: R2, x_km: -8, y_km: 48}
  - {id: R3, x_km: 8, y_km: 48}
  - {id: R4, x_km: 24, y_km: 44}
