site_name: htkseg
site_description: A forced aligner for words and phones
site_dir: build/site
strict: true

nav:
  - Start:
      - Tutorial: index.md
      - routes.md
      - Coming from MFA: mfa.md
      - htk.md
  - Guides:
      - corpus.md
      - languages.md
      - output.md
      - correcting.md
      - troubleshooting.md
  - Reference:
      - commands.md
      - api.md
      - recipes.md
      - rules.md
      - systems.md
      - glossary.md
  - Background:
      - Measured accuracy and speed: results.md
      - methods.md
      - Model card: checkout/data/models/README.md
      - papers.md
      - architecture.md
      - Credits and citing: checkout/CREDITS.md

not_in_nav: /checkout/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # web fonts would need the network
  icon:
    logo: material/waveform
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate

extra_css: [assets/site.css]
extra:
  generator: false
  # The offline plugin would fetch a file of this name from the network, if none were listed.
  polyfills: [assets/iframe-worker.js]

hooks: [tools/site_links.py]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
