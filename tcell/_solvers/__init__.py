"""General methods that belong to no report. The reports' folders and the tools call them.

docs/architecture.md tells which solver serves which cell, and why.
"""
