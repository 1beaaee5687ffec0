"""Reading what a command printed in a process of its own."""


def complaints(result):
    """The lines of standard error, but for those that announce a slow step on a busy machine."""
    return [line for line in result.stderr.splitlines() if line and not line.endswith(" ...")]
