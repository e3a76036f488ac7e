site_name: pymoo-ipps
site_description: Integrated process planning and scheduling for pymoo
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]
exclude_docs: /tools/
hooks: [docs/tools/notebook_links.py]
plugins:
  - search
  - mkdocs-jupyter:
      include: ["*.ipynb"]
      no_prompt: true
      cache: false
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warn_unknown_params: false}
            inherited_members: [operations, split, own_genes, times, in_time_order, critical_path, neighbours, move, plot, plot_panel, plot_effects, plot_ranks]
            filters: ["!^_", "!^(apply|checked|exchanged|first_plans_in_order_of|past)$"]
            merge_init_into_class: true
            show_root_heading: true
            show_source: false
            show_bases: false
markdown_extensions: [tables, pymdownx.highlight, pymdownx.superfences, {toc: {permalink: true}}]
validation:
  omitted_files: warn
  anchors: warn
nav:
  - Home: index.md
  - Learn:
      - introduction.md
      - getting-started.md
      - planning.md
      - glossary.md
  - Notebooks:
      - notebooks/first-front.ipynb
      - notebooks/comparing.ipynb
      - notebooks/your-own.ipynb
      - notebooks/variant.ipynb
      - notebooks/energy.ipynb
      - notebooks/what-if.ipynb
  - Shops:
      - shop.md
      - tables.md
      - formats.md
      - datasets.md
  - Solving:
      - objectives.md
      - algorithms.md
      - exact.md
      - replanning.md
      - plots.md
  - Research:
      - operators.md
      - extending.md
      - variants.md
      - studies.md
      - papers.md
      - benchmarks.md
  - Reference:
      - api.md
      - contributing.md
