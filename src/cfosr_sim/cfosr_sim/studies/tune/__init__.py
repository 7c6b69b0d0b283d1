"""The paper's searches for the rules that give a line the highest fitness."""
