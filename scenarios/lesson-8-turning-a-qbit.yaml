version: 2
name: "Lesson 8: turning a Q-bit"
view: practice
exercise: {id: lesson-8-turning-a-qbit, topic: qbit-rotation}
lesson: >-
  A quantum-inspired search runs on an ordinary computer. It does not store a missile's
  target. It stores an arrow on a circle, called a Q-bit, and reads the target from where
  the arrow points. To try new plans, it turns the arrows.


  You will turn one yourself, and then test the size of turn that is printed in the
  research paper behind this program (Kong 2015).
answer: >-
  A rotation changes the plan only when the arrow crosses into another target's strip. The
  printed step is a tiny part of a strip, so nearly every rotation gives the same plan
  again. That is why the preset called tuned takes far larger turns than the one called
  paper. You can compare the two in Search.


  The real method reads each arrow twice. How high its tip lies (the sine) gives a second
  plan, in the same way.
limits: {min_per_target: 0}
blue:
  heading_deg: 0
  speed_mps: 300
  missile_range_km: 60
  radar_range_km: 110
  missiles: 1
  behaviour: straight
  fighters:
  - {id: B1, x_km: -7, y_km: 1, heading_deg: 25}
  - {id: B2, x_km: 11, y_km: -4, heading_deg: 25}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 60
  radar_range_km: 110
  missiles: 0
  fighters:
  - {id: R1, x_km: -34, y_km: 41, heading_deg: 180}
  - {id: R2, x_km: -18, y_km: 47, heading_deg: 190}
  - {id: R3, x_km: 15, y_km: 47, heading_deg: 190}
  - {id: R4, x_km: 39, y_km: 37, heading_deg: 165}
