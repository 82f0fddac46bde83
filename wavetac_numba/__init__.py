"""What compiled code needs in every package. It imports none of them."""
