"""CSV and TSV files.

`layout`, `titles` and `columns` work out a table's shape from its first lines, and `rows` parses it.
`preamble` and `times` gather what it says of its rate, unit and start, and `evidence` weighs that.
"""
