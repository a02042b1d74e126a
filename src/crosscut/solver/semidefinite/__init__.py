"""The Goemans-Williamson relaxation: a unit vector in the place of each spin."""
