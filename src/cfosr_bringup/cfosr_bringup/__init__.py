"""Launch files, shipped lines and the `cfosr` command."""
