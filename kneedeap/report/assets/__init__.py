"""The templates, styles and scripts that make up the page."""
