"""Ways to buy the load in the 24 auctions of each timeslot."""
