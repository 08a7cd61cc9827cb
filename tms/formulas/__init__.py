"""Formulas: as objects (`formula`), from text (`grammar`), and to clauses (`encoding`)."""

from tms.formulas.formula import Formula

__all__ = ["Formula"]  # pickles of release ab2ab44 look for it here
