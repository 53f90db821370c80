\ Take each crate, or leave it.
Maximize
 worth: 10 a + 13 b + 7 c
Subject To
 room: 5 a + 6 b + 4 c <= 10
Binary
 a b c
End
