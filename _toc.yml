format: jb-book
root: chapters/index
parts:
  - caption: The replication
    chapters:
      - glob: chapters/0[1-6]_*
  - caption: Beyond the tables
    chapters:
      - glob: chapters/0[7-9]_*
      - glob: chapters/10_*
  - caption: Other explanations
    chapters:
      - glob: chapters/1[1-3]_*
  - caption: Teaching and reference
    chapters:
      - file: chapters/explorer
      - file: chapters/instructors
      - glob: chapters/running*
      - file: chapters/notation
      - file: chapters/api
      - file: chapters/references
