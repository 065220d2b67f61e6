from optiresp.cli import main

main()
