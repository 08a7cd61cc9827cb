from tms.cli import main

main()
