\ A centre costs 40 and holds 120.
Maximize
 net: 30 go_1 + 20 go_2 - 40 open
Subject To
 capacity: 30 go_1 + 20 go_2 - 120 open <= 0
\ first: go_1 - open <= 0
\ second: go_2 - open <= 0
Binary
 go_1 go_2 open
End
