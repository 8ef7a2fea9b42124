"""A problem set and its key, from the book's exercises with other values.

`needs` finds the lines of a chapter that an exercise rests on, `values` changes numbers in them and
in the exercise, and `sheets` runs the result and writes the two notebooks.
"""
