"""Expressions as data: parsed, differentiated and evaluated, never executed."""
