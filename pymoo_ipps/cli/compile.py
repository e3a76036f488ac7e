"""pymoo-ipps compile"""

from pymoo_ipps.cli.terminal import say


def compile() -> None:
    """Compile all kernels now, so that no run has to: for an image, or before a cluster's jobs."""
    from pymoo_ipps.run.compilation import compile_all

    compile_all(lambda part: say(f"Ready: {part}."))
