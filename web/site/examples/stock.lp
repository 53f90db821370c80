\ The master, after its first cut.
Minimize
 cost: 5 x + rho
Subject To
 first: 8 x + rho >= 540
\ second: 4 x + rho >= 350
\ third: 5.5 x + rho >= 440
Bounds
 x <= 100
End
