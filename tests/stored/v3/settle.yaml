# Fill in what you know, and run 'skyalloc grade' again. An entry that is left as it is changes nothing.
#   student:   whose work the file is: their id or handout folder, or nobody to set it aside
#   exercise:  its number, for a typed plan whose name does not say
#   counts:    true for the one of several attempts that is to count
format: skyalloc-settlement
version: 1
files:
  # has no student's name in its path
  - file: "réponse.csv"
    student: 007
    exercise: 1
    counts: true
  - file: "drafts"
    student: nobody
  # has no student's name in its path
  - file: "other.csv"
    student:
    counts: false
