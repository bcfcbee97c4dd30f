"""``chordalbench list``."""

from .options import Plugins


def command(plugins: Plugins = None) -> None:
    """Show the generators, problems and algorithms."""
    from chordalbench.catalog import catalog
    from chordalbench.core.plugins.loading import load_plugin
    from chordalbench.reports.renderers.console import print_blocks

    for source in plugins or ():
        load_plugin(source)
    print_blocks(catalog())
