"""Reads lists of norms and of assignment rules, as people and their programs save them.

That covers UTF-8, UTF-16 and UTF-32; comments after #, % or //; spaces, tabs, commas, semicolons or | between columns;
decimal commas; titles above a header; and what pandas, numpy and R write or print. Three cases could be read two ways:

- Under a header, `#1,147679581622` is a row, since it fills the columns and the # is not on the ID.
  `#147679581622,old` is a comment.
- A norm's name above a column of IDs is an entry, unless a header follows it.
- A lone 0 as the first entry is the header that pandas gives an unnamed column, unless the next number is below 100.
"""
