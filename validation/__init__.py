"""Labels, and scoring the parser against them."""
