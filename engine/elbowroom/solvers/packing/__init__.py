"""Multiple knapsacks: no job is worth more, or takes more room, on one agent than on another."""
