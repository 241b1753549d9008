title: Parameters from patterns
author: the capkg contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, node_modules, .git, build, dist, "*.egg-info", ".*_cache", .hypothesis]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: "off" # tools/book/outputs.py runs them
  stderr_output: error

parse:
  myst_enable_extensions: [dollarmath, deflist]

latex:
  use_jupyterbook_latex: false

sphinx:
  local_extensions:
    tools.book.extension: .
  config:
    # Jupyter Book's own list, less Thebe, which loads scripts from outside.
    extensions:
      - myst_nb
      - jupyter_book
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_togglebutton
      - sphinx-mathjax-offline
      - sphinxcontrib.bibtex
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - tools.book.extension
    html_static_path: [book/_static]
    html_css_files: [book.css, editors.css]
    html_js_files: [capkg.js]
    html_show_search_summary: false # summaries are fetched, which a page on disk cannot do
    html_context: {default_mode: auto}
    html_theme_options:
      navbar_persistent: [] # a second top bar would take over the first one's menu button
      home_page_in_toc: true
      navigation_with_keys: false
      search_bar_text: Search this book...
    nb_mime_priority_overrides: [[html, application/vnd.jupyter.widget-view+json, null]]
    nb_ipywidgets_js: {}
    nb_merge_streams: true
    # book/scripts/formulas.js makes tab stops of only those formulas that scroll.
    mathjax3_config: {options: {menuOptions: {settings: {inTabOrder: false}}}}
    myst_heading_anchors: 3
    bibtex_reference_style: author_year
    autodoc_typehints: none
    autodoc_member_order: bysource
    add_module_names: false
    napoleon_use_ivar: true
    napoleon_use_rtype: false
