extensions = ["myst_parser", "sphinxcontrib_linnaeus"]
linnaeus_entries = ["own.toml"]
