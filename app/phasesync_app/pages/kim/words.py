"""What the views of the pair and of the network both say."""

CELL = ("Each cell", r"\dot x = \tau\,(c - x), \qquad x = 1 \;\Rightarrow\; x \to 0")
TIES = "The paper has no rule for ties: here a cell at threshold fires and ignores the pulse."
EXTRAS = "The refractory time, unequal periods and the switch for the floor are our additions."
