"""While Sphinx writes. In: placeholder nodes and the assembled site. Out: what each builder needs."""
