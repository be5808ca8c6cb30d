"""The five ways in which a pit fails."""
