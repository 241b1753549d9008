format: jb-book
root: book/index
parts:
  - caption: Before you start
    chapters:
      - file: book/primer
  - caption: The method
    numbered: 1
    chapters:
      - file: book/01-tour
      - file: book/02-automaton
      - file: book/03-gaussian
      - file: book/04-bins
      - file: book/05-gaussianity
      - file: book/06-estimating
  - caption: The paper's experiments
    numbered: 1
    chapters:
      - file: book/07-number-of-bins
      - file: book/08-domain-size
      - file: book/09-steps
      - file: book/10-features
      - file: book/11-sigma
      - file: book/12-scorecard
  - caption: Your own runs
    chapters:
      - file: book/laboratory
  - caption: Estimates from a few images
    numbered: 1
    chapters:
      - file: book/13-few-patterns
      - file: book/14-your-images
      - file: book/15-more-parameters
  - caption: Richer models
    numbered: 1
    chapters:
      - file: book/16-your-automaton
      - file: book/17-minerals
  - caption: Posteriors and rival models
    numbered: 1
    chapters:
      - file: book/18-priors
      - file: book/19-mechanism
  - caption: Harder data
    numbered: 1
    chapters:
      - file: book/20-colours-and-shades
      - file: book/21-gaussian-fails
      - file: book/22-gravel
  - caption: Whole studies
    numbered: 1
    chapters:
      - file: book/23-whole-study
      - file: book/24-patterns-in-time
  - caption: Manual
    chapters:
      - file: book/reference/running
      - file: book/reference/workflow
      - file: book/reference/images
      - file: book/reference/estimate
      - file: book/reference/studies
      - file: book/reference/series
      - file: book/reference/warnings
      - file: book/reference/api
      - file: book/reference/glossary
      - file: book/reference/teaching
  - caption: Methods and evidence
    chapters:
      - file: book/reference/methods
      - file: book/reference/validation
      - file: book/reference/performance
      - file: book/reference/contributing
      - file: book/reference/bibliography
