"""From scenarios to sizing curves, and from those to one robust size."""
