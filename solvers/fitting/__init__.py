"""Fits a model's numbers to a healthy log, drafts models, and scores their alarms."""
