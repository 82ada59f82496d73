"""Fitting a finished figure to a page of a given width, at a given type size.

`style.render` calls `fitting.fit`, and `faults.faults` judges the result. Lengths are in points.
"""
