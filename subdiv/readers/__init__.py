"""Reading users' files.

`source` opens a file, `cells` splits it, `header` finds its names, `totals` sets its sums aside, and `table`
and `values` read labels and numbers strictly. `formats` parses the field's benchmark formats, and
`libraries` checks what other packages read for us. The readers call these in turn. Where a file could mean
two things, they refuse it and name the option that settles it.
"""
