format: jb-book
root: book/intro
parts:
  - caption: Start here
    chapters:
      - file: book/method
  - caption: The papers
    chapters:
      - file: book/papers/otti2023
