"""Studies of a whole run, which take many searches and fill in gradually."""
