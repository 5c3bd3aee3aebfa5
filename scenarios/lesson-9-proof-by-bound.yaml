version: 2
name: "Lesson 9: proof by bound"
view: practice
exercise: {id: lesson-9-proof-by-bound, topic: proof-by-bound}
lesson: >-
  The other lessons told you when no plan was better than yours. How can anyone know that,
  without trying every plan?


  The trick is to find a number that no plan can go under, and then to raise it until it
  meets a plan that you have. You will build such a proof yourself.
answer: >-
  Dropping a rule makes a problem easy, and its answer is a floor under every real plan.
  Splitting into cases puts the rule back bit by bit, and raises the floor. When the floor
  meets a plan, that plan is proven best. This is called branch and bound. With better
  floors, it is how the exact solver deals with far more plans than could ever be tried.


  That was the last lesson. Each button under "What next?" opens a larger problem.
blue:
  heading_deg: 0
  speed_mps: 300
  missile_range_km: 60
  radar_range_km: 110
  missiles: 1
  behaviour: straight
  fighters:
  - {id: B1, x_km: -39, y_km: 7, heading_deg: 335}
  - {id: B2, x_km: -7, y_km: 1, heading_deg: 340}
  - {id: B3, x_km: 7, y_km: 7, heading_deg: 20}
  - {id: B4, x_km: 32, y_km: 0, heading_deg: 355}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 60
  radar_range_km: 110
  missiles: 0
  fighters:
  - {id: R1, x_km: -37, y_km: 40, heading_deg: 165}
  - {id: R2, x_km: -14, y_km: 36, heading_deg: 200}
  - {id: R3, x_km: 16, y_km: 44, heading_deg: 200}
  - {id: R4, x_km: 34, y_km: 43, heading_deg: 175}
