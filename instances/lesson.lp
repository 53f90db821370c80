\ tailcut
Minimize
 cvar: + value_at_risk + 0.5 excess_s1 + 0.5 excess_s2 + 0.5 excess_s3 + 0.5 excess_s4
   + 0.5 excess_s5 + 0.5 excess_s6
Subject To
 r1: + x0 + x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10 + x11 + x12 <= 1
 tail_s1: + 100 x0 + 120 x1 + 120 x2 + 200 x3 + 200 x4 + 220 x5 + 220 x6 + 240 x7 + 220 x8 + 300 x9
   + 320 x10 + 320 x11 + 330 x12 + value_at_risk + excess_s1 >= 330
 tail_s2: + 100 x0 + 120 x1 + 110 x2 + 190 x3 + 170 x4 + 210 x5 + 190 x6 + 200 x7 + 150 x8 + 220 x9
   + 220 x10 + 190 x11 + 220 x12 + value_at_risk + excess_s2 >= 220
 tail_s3: + 100 x0 + 60 x1 + 110 x2 + 190 x3 + 200 x4 + 200 x5 + 160 x6 + 160 x7 + 80 x8 + 210 x9
   + 210 x10 + 180 x11 + 210 x12 + value_at_risk + excess_s3 >= 210
 tail_s4: + 100 x0 + 80 x1 + 110 x2 + 150 x3 + 190 x4 + 180 x5 + 180 x6 + 170 x7 + 120 x8 + 190 x9
   + 190 x10 + 190 x11 + 190 x12 + value_at_risk + excess_s4 >= 190
 tail_s5: + 100 x0 + 120 x1 + 60 x2 + 200 x3 + 200 x4 + 160 x5 + 220 x6 + 180 x7 + 230 x8 + 310 x9
   + 280 x10 + 300 x11 + 310 x12 + value_at_risk + excess_s5 >= 310
 tail_s6: + 90 x0 + 80 x1 + 30 x2 + 100 x3 + 150 x4 + 110 x5 + 150 x6 + 100 x7 + 130 x8 + 150 x9
   + 150 x10 + 150 x11 + 150 x12 + value_at_risk + excess_s6 >= 150
 budget: + x0 + x1 + x2 + 2 x3 + 2 x4 + 2 x5 + 2 x6 + 2 x7 + 2 x8 + 3 x9 + 3 x10 + 3 x11 + 4 x12 <= 3
Bounds
Binaries
 x0 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12
End
