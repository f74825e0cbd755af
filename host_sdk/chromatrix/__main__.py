from chromatrix.cli.main import main

main()
