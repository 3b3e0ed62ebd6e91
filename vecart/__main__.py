from vecart.cli import run

run()
