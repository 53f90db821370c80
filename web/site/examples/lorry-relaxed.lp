\ Half a kit may be loaded.
Maximize
 worth: 5 x + 4 y
Subject To
 weight: 6 x + 4 y <= 24
 room: x + 2 y <= 6
End
