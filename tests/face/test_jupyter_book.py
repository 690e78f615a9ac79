"""A book built by Jupyter Book 1's own command."""

import json
import sys
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from support.manual import run
from support.sites import myst
from support.specimen import GRADIENT_DESCENT, HEAVY_BALL

pytestmark = pytest.mark.jupyter_book

CONFIG = """\
title: Lectures
execute: {execute_notebooks: "off"}
sphinx:
  extra_extensions: [sphinxcontrib_linnaeus, sphinx_proof]
"""
TEXT_NOTEBOOK = "---\nfile_format: mystnb\n---\n\n"


def test_pages_and_notebooks_are_linked_to_each_other_and_to_the_taxonomy(tmp_path):
    cell = "# Momentum\n\n" + myst("Heavy ball", HEAVY_BALL, label="hb", aliases='[Polyak, "Ball, heavy"]')
    notebook = {
        "cells": [{"cell_type": "markdown", "id": "a", "metadata": {}, "source": cell}],
        "metadata": {},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    files = {
        "_config.yml": CONFIG,
        "_toc.yml": "format: jb-book\nroot: intro\noptions: {numbered: true}\n"
        "chapters: [{file: descent}, {file: momentum}]\n",
        "intro.md": "# Lectures\n\nSee {numref}`hb` and [](#gd).\n",
        "descent.md": TEXT_NOTEBOOK
        + "# Descent\n\n"
        + myst("Gradient descent", GRADIENT_DESCENT, label="gd", aliases="[GD, Cauchy]"),
        "momentum.ipynb": json.dumps(notebook),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    run(Path(sys.executable).with_name("jupyter-book"), "build", "--warningiserror", tmp_path)

    def page(name):
        return BeautifulSoup((tmp_path / "_build/html" / f"{name}.html").read_text("utf-8"), "html.parser")

    assert page("intro").select_one('article a[href="momentum.html#hb"]').text == "Algorithm 2.1"
    assert page("descent").select_one('#gd a[href="momentum.html#hb"]')
    assert page("momentum").select_one('#hb a[href="descent.html#gd"]')
    assert "Ball, heavy" in page("momentum").select_one("#hb .linnaeus-aliases").text
    assert "[" not in page("momentum").select_one("#hb .linnaeus-aliases").text
    assert page("descent").select_one("#gd .linnaeus-aliases").text == "Also called GD and Cauchy."
    taxonomy = page("algorithm-taxonomy")
    assert len(taxonomy.select(".linnaeus-figure a")) == 2
    assert taxonomy.select_one('script[src*="mathjax"]') and taxonomy.select_one('link[href*="linnaeus.css"]')
