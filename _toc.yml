format: jb-book
root: chapters/index
