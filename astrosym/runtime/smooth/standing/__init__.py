"""States of any shape that stand still, on a grid whose ends are joined."""
