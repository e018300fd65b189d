"""A manuscript judged on its own terms: by its definitions, its earlier equations, and its model as it is typed."""
