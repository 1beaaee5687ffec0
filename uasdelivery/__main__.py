"""Lets `python -m uasdelivery` run the command."""

from uasdelivery.cli import main

main()
