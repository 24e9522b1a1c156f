"""The printed report: sections make blocks, blocks flow onto pages, and a page is painted on demand."""
