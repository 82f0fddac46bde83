"""Price models for a game, and the quantiles by lead that are learnt around them."""
