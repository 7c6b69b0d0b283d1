"""Which arms to buy for a flow: the layouts that give the most score for their cost."""
