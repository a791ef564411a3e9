from lmtools.cli.main import run

run()
