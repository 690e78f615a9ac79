"""What a reader sees, with no Sphinx. In: the cards of a project, as records. Out: sentences, blocks,
HTML, drawings and the export. All are made from a `site.Site`, for a build and for the command alike.
"""
