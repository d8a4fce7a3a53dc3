"""What a mission and a plan are, and the checker that judges a plan from its tracks."""
